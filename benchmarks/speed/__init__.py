"""Sommaire beside Solr, Zebra, tantivy and stock Whoosh, on the same records and queries."""
