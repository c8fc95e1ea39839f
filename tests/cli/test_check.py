"""`kstage check` with the plain checker. tests/verified has `--verified`."""

import json

import pytest

import exact
from tests.certificates.makers import certificate


def _with_instance(kstage, tmp_path, run, instance, *options):
    (tmp_path / "instance.json").write_text(json.dumps(instance))
    return kstage("check", "-", "--instance", str(tmp_path / "instance.json"), *options, stdin=json.dumps(run))


def test_a_run_is_about_its_instance_in_any_order_and_spelling(kstage, tmp_path):
    run, instance = exact.solve(exact.example("weighted")).to_dict(), exact.example("weighted").to_dict()
    instance["offline"].reverse()
    instance["stages"][0][0]["count"] = "1.0"
    done = _with_instance(kstage, tmp_path, run, instance)
    assert done.code == 0 and "The run is on the instance in" in done.out


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda i: i["offline"][0].update(capacity=2), "the capacity is 1 in the certificate, and 2 in the instance"),
        (lambda i: i["offline"][0].update(weight=77), "and 77 in the instance"),
        (lambda i: i["offline"].append({"id": "new"}), "vertex 'new' is only in the instance"),
        (lambda i: i["stages"][0][0]["neighbors"].pop(), "is only in the certificate"),
        (lambda i: i["stages"][0][0].update(count=3), "the count is 1 in the certificate"),
        (lambda i: i["stages"][1].append(i["stages"][0].pop()), "of batch 1 is only in the certificate"),
        (lambda i: i["stages"].append([]), "K is 2 in the certificate, and 3 in the instance"),
    ],
)
def test_a_run_is_not_about_another_instance(kstage, tmp_path, change, reason):
    run, instance = exact.solve(exact.example("weighted")).to_dict(), exact.example("weighted").to_dict()
    change(instance)
    done = _with_instance(kstage, tmp_path, run, instance)
    assert (done.code, done.out) == (1, "") and reason in done.err


def test_a_changed_price_and_a_table_are_not_about_the_instance(kstage, tmp_path):
    auction = exact.example("auction", 2, size=4)
    instance = auction.to_dict()
    instance["stages"][0][0]["configurations"][0]["offers"][0]["price"] = "123"
    done = _with_instance(kstage, tmp_path, exact.solve(auction).to_dict(), instance)
    assert done.code == 1 and "the price is" in done.err
    done = _with_instance(kstage, tmp_path, exact.table([2]).to_dict(), instance)
    assert done.code == 1 and "only a run is about an instance" in done.err


def test_the_instance_is_read_with_the_usual_options(kstage, tmp_path):
    (tmp_path / "edges.csv").write_text("online,offline\nx,a\nx,b\ny,a\n")
    (tmp_path / "log.txt").write_text("x\ny\nx\n")
    options = [str(tmp_path / "edges.csv"), "--arrivals", str(tmp_path / "log.txt"), "--stages", "1"]
    for policy in ("regularized", "online-greedy"):
        run = kstage("solve", *options, "--policy", policy, "--json").out
        assert kstage("check", "-", "--instance", *options, stdin=run).code == 0
        assert kstage("check", "-", "--instance", *options[:-1], "2", stdin=run).code == 1
    assert "--stages says how to read --instance" in kstage("check", "-", "--stages", "2", stdin=run).err


def test_the_plain_checker_does_not_pass_for_the_verified(kstage):
    text = json.dumps(certificate("optimal lp"))
    assert json.loads(kstage("check", "-", "--json", stdin=text).out)["verified"] is False
    assert "Coq" not in kstage("check", "-", stdin=text).out
