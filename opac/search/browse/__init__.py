"""Finding without typing: alphabetical lists, a subject's neighbours, and the records near a record."""
