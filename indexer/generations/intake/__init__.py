"""Taking records, holdings, lists of ids and vocabularies into a build."""
