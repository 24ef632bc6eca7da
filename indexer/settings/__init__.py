"""Settings: the defaults, the choices stored by staff pages and a library's own file, with codes and wording."""
