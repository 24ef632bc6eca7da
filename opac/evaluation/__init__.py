"""Measures how well searches find what librarians judged relevant. Nothing here needs Flask.

Most functions take the `Searcher` that patrons use, topics and judgments. Weights are published through
`Catalogue.weights` (`opac.search.local.weights`).
"""
