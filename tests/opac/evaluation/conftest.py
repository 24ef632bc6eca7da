import pytest

BOOKS = {
    "a": ["200 1# $aÉloge de la bicyclette", "606 ## $aBicyclettes$xHistoire"],
    "b": ["200 1# $aJour de fête", "606 ## $aBicyclettes"],
    "c": ["200 1# $aLe petit Nicolas", "359 1# $bLa bicyclette$p3$bLe football$p9"],
    "d": ["200 1# $aNotre-Dame de Paris", "517 1# $aLe bossu"],
    "e": ["200 1# $aThe Odyssey", "500 10 $aOdyssée"],
    "f": ["200 1# $aLes chevaux", "330 ## $aUn album sur le football."],
}


def typed(books):
    return "\n\n".join("\n".join([f"001 {name}", *fields]) for name, fields in books.items())


@pytest.fixture(scope="session")
def library(shelf):
    """Index books given as {id: fields}."""
    return lambda books, *args: shelf(typed(books), *args)


@pytest.fixture(scope="session")
def books():
    return BOOKS


@pytest.fixture(scope="session")
def small(library):
    return library(BOOKS, "Vélos voir Bicyclettes")
