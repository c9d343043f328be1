import subprocess
import sys

import pytest

from marcferry.convert.settings.config import parse_config
from marcferry.mappings.catalogue import covers, rules
from marcferry.mappings.errors import MarcferryError
from marcferry.mappings.rules.targets import checks, target_named
from marcferry.mappings.site import TARGET_NAMES, Site

every_target = pytest.mark.parametrize("name", TARGET_NAMES)


@every_target
def test_a_table_names_only_rules_that_exist(name):
    facts = target_named(name).facts
    named = [*facts.get("needs", ()), *(r for row in facts["consequence"] for r in row["rules"])]
    assert [n for n in named if not any(covers(n, rule) for rule in rules())] == []


@every_target
def test_a_consequence_has_an_effect_and_a_basis(name):
    for consequence in target_named(name).consequences:
        assert consequence.effect in ("refused", "lost", "later")
        assert consequence.basis in ("documented", "inferred", "loaded")
        assert set(consequence.families) <= {"bibliographic", "authority", "holdings"}


@every_target
def test_only_proposals_are_switched_on(name):
    assert {rules()[rule].default for rule in target_named(name).switches} <= {"proposed"}


def test_a_group_is_expanded_to_full_names():
    switches = target_named("oclc").switches
    assert "obsolete.indicator" not in switches
    assert any(rule.startswith("obsolete.indicator.") for rule in switches)
    assert "obsolete.400" not in switches  # it takes judgement


def test_without_a_target_nothing_is_checked():
    assert checks(Site(target_moves={"999": "945"})) == []


def test_a_mistaken_name_is_met_with_the_nearest():
    with pytest.raises(MarcferryError, match='Did you mean "koha"'):
        target_named("kona")


def test_the_tables_load_without_numpy():
    code = "import sys, marcferry.mappings.rules.targets; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ('system = "follio"', 'target.system cannot be "follio". Did you mean "folio"'),
        ('move.949 = "945"', "target.move.949 is not a tag that a target owns"),
        ('move.999 = "952"', "which Koha owns"),
        ('move.999 = "988"', "which is the local_field"),
        ('move.999 = "009"', "must be the tag of a data field"),
        ("move.999 = 945", "must be text in quotes"),
    ],
)
def test_a_mistaken_setting_is_named(setting, message):
    with pytest.raises(MarcferryError, match=message):
        parse_config(f"[target]\n{setting}", "site.toml")
