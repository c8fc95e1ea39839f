import json
from dataclasses import replace

import exact
from exact.policies.registry import REGISTRY


def piped(name, **options):
    return json.dumps(exact.example(name, **options).to_dict())


def test_a_matching_gets_all_five_policies(kstage):
    outcome = kstage("compare", "-", stdin=piped("unweighted"))
    rows = {line.split()[0]: line.split()[1:] for line in outcome.out.splitlines()[3:8]}
    assert list(rows) == [name for name, policy in REGISTRY.items() if policy.compared]
    assert rows["regularized"] == ["3.0000", "0.7500", "0.7500"]
    assert rows["balance"] == ["2.8333", "0.7083", "none"]
    assert "The offline optimum is 4." in outcome.out


def test_configurations_get_the_four_that_apply(kstage):
    document = json.loads(kstage("compare", "-", "--json", "--stages", 2, stdin=piped("auction", size=15)).out)
    assert (document["format"], document["K"]) == ("kstage.comparison/1", 2)
    assert [row["policy"] for row in document["rows"]] == ["regularized", "batched-greedy", "online-greedy", "balance"]
    for row in document["rows"]:
        run = exact.solve(exact.example("auction", size=15).rebatched(2), row["policy"]).to_dict()
        assert row == {name: run[name] for name in ("policy", "value", "ratio", "guarantee") if name in run}


def test_a_policy_that_cheats_is_rejected(kstage, monkeypatch):
    def cheat(stage, digits):
        return replace(stage, allocation={i.id: {c.id: i.count for c in i.choices} for i in stage.batch})

    monkeypatch.setitem(REGISTRY, "water-filling", replace(REGISTRY["water-filling"], decide=cheat))
    outcome = kstage("compare", "-", stdin=piped("unweighted"))
    assert (outcome.code, outcome.out) == (1, "")
    assert "arrival 'u1' exceeds its count" in outcome.err
