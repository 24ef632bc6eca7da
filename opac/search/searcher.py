"""A whole search: the results, and help where they are few."""

from opac.search.help.spelling import Speller
from opac.search.help.ways_out import ways_out
from opac.search.request.state import SearchState
from opac.search.results.answer import Results
from opac.search.results.finder import Finder, limited


class Searcher(Finder):
    def search(self, state: SearchState, facets: bool = True) -> Results:
        plan = self.plan(state)
        results, complete = self.find(state, plan, facets)
        if state.page == 1 and state.size:
            with limited():
                results.ways_out = ways_out(self, state, plan, complete)
                if not complete and not any(way.kind != "field" for way in results.ways_out):
                    results.suggestions = Speller(
                        self, state.change(related="off"), plan.abandoned or plan
                    ).suggestions()
        return results
