"""Settings, with the tables of codes, wording and profiles.

Each of these overrides those before it, key by key:

1. what is shipped in `config/` (`model.load_settings`, `profile_tables`, `codes`);
2. what staff chose on pages, in the catalogue's `site.json` (`stored.with_stored`);
3. the library's own file, given with `--config` (`model.load_settings`);
4. for `[weights]` alone, those published from the lab.

`[profiles]` takes effect at a rebuild: a generation keeps the mapping that it was built with.
"""
