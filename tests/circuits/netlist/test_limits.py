"""A netlist past a limit is refused while it is read."""

from pathlib import Path

import pytest

from circuits._spice import cards, deck_of

COMMENTS = ("*" * 999 + "\n") * 19_000


def deck(write, text, library):
    """The deck, and the files that were read for it."""
    folder, reads = write("parts.lib", "").parent, []
    return deck_of(f"title\n{text}", folder / "top.cir", lambda path: reads.append(path) or library), reads


def test_a_large_file_counts_each_time_it_is_included(write):
    assert len(deck(write, ".include parts.lib\n" * 5, COMMENTS + "R1 a 0 1")[0].cards) == 5
    with pytest.raises(ValueError, match=r"parts\.lib: .* 100 MB at most"):
        deck(write, ".include parts.lib\n" * 101, COMMENTS)


def test_a_library_is_read_once_for_all_its_sections(write):
    library = COMMENTS + "".join(f".lib s{i}\nR{i} a 0 1\n.endl\n" for i in range(50))
    found, reads = deck(write, "".join(f".lib parts.lib S{i}\n" for i in range(50)), library)
    assert ([card.head for card in found.cards], len(reads)) == ([f"r{i}" for i in range(50)], 1)


def test_a_statement_is_refused_as_soon_as_it_is_too_long():
    with pytest.raises(ValueError, match="line 2: a statement may have 100,000 characters"):
        deck_of("title\nR1 a 0 1\n" + "+ x\n" * 3_000_000)


@pytest.mark.parametrize(
    ("text", "library"),
    [
        ("R1 a 0 1\n" + "+\n" * 200, ""),
        (".control\n" + "run\n" * 200, ""),
        (".lib parts.lib used", ".lib used\n.endl\n.lib unused\n" + "R1 a 0 1\n" * 200),
        (".include parts.lib\n" * 20, "// a comment that takes work to see\n" * 10),
    ],
    ids=["empty continuations", "a control block", "an unused section", "several files"],
)
def test_lines_that_make_no_statement_count_too(write, monkeypatch, text, library):
    monkeypatch.setattr(cards, "MOST_LINES", 100)
    with pytest.raises(ValueError, match="100 lines at most"):
        deck(write, text, library)


def test_blank_lines_and_comments_do_not_count_and_keep_the_numbering():
    (card,) = deck_of("title\r\n" + "\n * note\n" * 600_000 + "R1 a 0\r\n* between\r+ 1", Path("top.cir")).cards
    assert (card.text, card.place) == ("R1 a 0 1", "top.cir, line 1200002")


def test_libraries_that_are_not_there_are_not_sought_without_end(write):
    with pytest.raises(ValueError, match=r"line 1002: .* 1000 \.include and \.lib"):
        deck(write, ".lib absent.lib\n" * 2000, "")
