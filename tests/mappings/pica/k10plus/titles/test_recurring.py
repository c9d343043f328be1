from marcferry.mappings.pica.k10plus.titles.recurring import Recurring


def test_only_what_comes_twice_is_kept():
    read = []
    known = Recurring(lambda key: read.append(key) or key.upper())
    assert [known[key] for key in "abaaca"] == list("ABAACA")
    assert (read, known) == (list("abac"), {"a": "A"})


def test_it_never_outgrows_its_size():
    known = Recurring(str, size=8)
    for number in range(100):
        assert known[number] == known[number] == str(number)
        assert len(known) <= 8
