"""Updates with no terminal: files dropped in the inbox, and the nightly harvest.

`arrivals` says which dropped files are ready, `batches` keeps them from then on, and `nightly` says when a harvest is
due. `watcher` starts each as a job in the slot of staff's own runs, and `pages` shows them.
"""
