import pytest

from indexer.mapping.works import work_key

MUSIC = "00000njm  2200000   4500"


@pytest.mark.parametrize(
    ("note", "titles"),
    [
        ("Tracks: Aube ; Midi ; Soir.", "Aube|Midi|Soir"),
        ("Aube - Midi - Soir", "Aube|Midi|Soir"),
        ("Aube. - Le soir - reprise", "Aube|Le soir - reprise"),
        ("Rapport, octobre - décembre 1977", "Rapport, octobre - décembre 1977"),
        ("Vol. 1. Les sols. Vol. 2. Les eaux", "Vol. 1. Les sols|Vol. 2. Les eaux"),
        ("Side A: Aube ; Midi. Side B: Soir", "Side A: Aube|Midi|Side B: Soir"),
        ("Livre premier : les sols. Livre deuxième : les eaux", "Livre premier : les sols|Livre deuxième : les eaux"),
        ("Aube / Léa Roy ; ill. Luc Fay ; Soir / Max Rey", "Aube / Léa Roy ; ill. Luc Fay|Soir / Max Rey"),
        ("Aube / Léa Roy ; Luc Faye. Soir / Max Rey", "Aube / Léa Roy ; Luc Faye|Soir / Max Rey"),
        ("Suite (gigue ; menuet) ; Final", "Suite (gigue ; menuet)|Final"),
        ("Jean (3:16) ; Luc", "Jean (3:16)|Luc"),
    ],
)
@pytest.mark.parametrize(("tag", "profile"), [("505", "marc21"), ("327", "unimarc")])
def test_a_running_note_is_cut_into_entries(mapped, note, titles, tag, profile):
    entries = mapped(f"{tag} 0# $a{note}", profile=profile).contents_entries()
    assert "|".join(entry.title for entry in entries) == titles


@pytest.mark.parametrize(
    ("line", "profile"),
    [
        ("505 00 $tAube /$rRoy$g(3:02) --$tSoir$g(12 min).", "marc21"),
        ("505 0# $aAube (3:02) -- Soir (12 min).", "marc21"),
        ("327 1# $aAube (3:02)$aSoir (12 min)", "unimarc"),
    ],
)
def test_tracks_are_works_with_durations(mapped, line, profile):
    entries = mapped(line, profile=profile, leader=MUSIC).contents_entries()
    assert [(one.title, one.page, one.work) for one in entries] == [("Aube", "3:02", True), ("Soir", "12 min", True)]


def test_a_volume_opens_an_entry_in_a_note_with_dashes_too(mapped):
    entries = mapped("505 0# $av. 1. Sols -- Eaux. v. 2. Airs. Part 2", profile="marc21").contents_entries()
    assert [one.title for one in entries] == ["v. 1. Sols", "Eaux", "v. 2. Airs. Part 2"]


def test_tracks_are_cut_within_a_group_and_keep_a_duration_that_is_not_theirs(mapped):
    note = "505 0# $aAube ; Midi / Roy ; Fay -- Entretien (4 min), photos"
    entries = mapped(note, profile="marc21", leader=MUSIC).contents_entries()
    assert [one.title for one in entries] == ["Aube", "Midi / Roy ; Fay", "Entretien (4 min), photos"]


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("$eAlsace", "$eSavoie", False),
        ("$eAlsace", "", False),
        ("$eAlsace$etome 2", "$eSavoie$etome 2", False),
        ("$eroman$etexte intégral", "", True),
        ("$ecomédie en 3 actes", "$eou les bavards", True),
        ("$epar Roy", "", True),
        ("$eAlsace 2020", "$eAlsace", True),
    ],
)
def test_only_a_telling_subtitle_makes_another_work(mapped, one, other, same):
    keys = {work_key(mapped(f"200 1# $aBalades{end}", "210 ## $d2020", "700 #1 $aRoy")) for end in (one, other)}
    assert (len(keys) == 1) == same
