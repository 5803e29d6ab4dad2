"""What a command line means, with Snakemake's own parser and its own reading of the files."""

import json
import os
import shlex
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from snakemake.cli import parse_args, parse_config
from snakemake.common.configfile import load_configfile
from snakemake.settings.types import ConfigSettings
from snakemake.utils import update_config
from snakemake_interface_executor_plugins.utils import format_cli_arg

from riskbounds.reporting import InputError, Plan

NAMES = ["2026_12_20", "007", "1e3", "1.10", "true", "True", "no", "0x10", "2026-12-20", "12:30"]
NAMES += ["nan", ".inf", "+1", "1.", "-0"]
BLOCK = (
    "{file: 007, sheet: null, by: ~, period: 010, periods: 010, gains: yes, levels: [.5, 9e-1],"
    " columns: [1.10, no], where: {true: [null, 'it''s $5']}, decimal: null, encoding: }"
)
MEANT = {
    "portfolio_file": "007",
    "period": "010",
    "periods": 10,
    "gains": True,
    "levels": [0.5, 0.9],
    "columns": ["1.10", "no"],
    "where": {"true": ["null", "it's $5"]},
} | dict.fromkeys(["sheet", "by", "decimal", "encoding"])


def workflow_of(entries, files=(), main=True, workdir=None):
    settings = ConfigSettings(parse_config(entries), list(map(Path, files)), entries)
    config = load_configfile("config.yaml") if Path("config.yaml").exists() else {}
    update_config(config, settings.overwrite_config)
    return SimpleNamespace(
        config=config,
        config_settings=settings,
        configfiles=[*settings.configfiles, "config.yaml"],
        is_main_process=main,
        overwrite_workdir=workdir,
    )


@pytest.fixture
def call(example, monkeypatch):
    """Return the plan of a call of Snakemake, and see that a job on a cluster gets the same."""

    def plan(*arguments):
        monkeypatch.setattr(sys, "argv", ["snakemake", *arguments])
        _, args = parse_args(list(arguments))
        if args.directory:
            monkeypatch.chdir(args.directory)
        main = workflow_of(args.config, args.configfile or (), workdir=args.directory)
        found = Plan(example, main.config, workflow=main)
        json.dumps(main.config, sort_keys=True)
        entries = shlex.split(format_cli_arg("--config", main.config_settings.config_args))[1:]
        job = workflow_of(entries, args.configfile or (), main=False)
        again = Plan(example, job.config, workflow=job)
        assert (again.out, again.parameters()) == (found.out, found.parameters())
        return found

    return plan


@pytest.fixture(params=["--config", "config.yaml", "--configfile", "--profile"])
def configured(request, call):
    """Return the plan for one key and its text, given in each of the four ways."""

    def plan(key, text):
        if request.param == "--config":
            return call("--config", f"{key}={text}")
        if request.param == "config.yaml":
            Path("config.yaml").write_text(f"{key}: {text}")
            return call()
        indent = "config:\n  " * (request.param == "--profile")
        Path("mine.yaml").write_text(f"{indent}{key}: {text}")
        return call(request.param, "mine.yaml")

    return plan


def test_the_output_goes_to_the_folder_named(configured):
    for name in NAMES[:2]:
        assert configured("output_dir", name).out == Path(name)
    assert configured("output_dir", '"007"').out == Path("007")


@pytest.mark.sweep
@pytest.mark.parametrize("name", NAMES)
def test_so_it_does_whatever_else_the_name_looks_like(configured, name):
    assert configured("output_dir", name).out == Path(name)


@pytest.mark.parametrize("name", [*NAMES, "null", "a #1", "[a]", "a: b", "it's", "~x y", "a\\b"])
def test_after_config_the_folder_is_plain_text(example, name):
    workflow = workflow_of([f"output_dir={name}"], main=False)
    assert Plan(example, workflow.config, workflow=workflow).out == Path(name)


def test_a_block_means_the_same_wherever_it_is_given(configured):
    Path("007").touch()
    assert json.loads(configured("portfolio", BLOCK).parameters("portfolio")) == MEANT
    assert configured("portfolio", "null").notebooks == ["alpha", "a_supplement"]
    given = configured("alpha", "{theta: 1_0.5, seed: 0x10}").parameters("alpha")
    assert json.loads(given) == {"theta": 10.5, "seed": 16}
    with pytest.raises(InputError, match=r"alpha\.theta: None is not"):
        configured("alpha", "{theta: null}")


def test_a_later_source_overrules_an_earlier_one_that_reads_alike(call):
    Path("a.csv").touch()
    Path("config.yaml").write_text("output_dir: 007\nportfolio: {file: a.csv, by: 07, sheet: 1}")
    Path("mine.yaml").write_text("output_dir: 07\nportfolio: {by: 7}")
    plan = call("--configfile", "mine.yaml", "--config", "portfolio={sheet: null}")
    assert plan.out == Path("07")
    block = json.loads(plan.parameters("portfolio"))
    assert block == {"portfolio_file": "a.csv", "by": "7", "sheet": None}
    plan = call("--configfile", "mine.yaml", "--config", "output_dir=7", "portfolio={file: null}")
    assert (plan.out, plan.notebooks) == (Path("7"), plan.papers)


def test_a_number_in_a_profile_that_cannot_be_read_again_is_refused(call):
    Path("mine.yaml").write_text("__use_yte__: true\nconfig: {output_dir: 007}")
    with pytest.raises(InputError, match="put it in quotes"):
        call("--profile", "mine.yaml")


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"output_dir": "default"}, "for their profile"),
        ({"output_dir": "<logs>"}, "for a wildcard"),
        ({"output_dir": "{a}.csv/b"}, "without braces"),
        ({"output_dir": "a.csv/b"}, "a.csv is a file"),
        ({"portfolio": {"file": "{a}.csv"}}, "for a wildcard"),
    ],
)
def test_a_path_that_snakemake_cannot_use_is_refused(example, config, message):
    for name in ("a.csv", "{a}.csv"):
        Path(name).touch()
    with pytest.raises(InputError, match=message):
        Plan(example, config)


def test_a_portfolio_is_looked_for_in_the_working_directory_first(call, monkeypatch):
    Path("work").mkdir()
    for name in ("a.csv", "b.csv", "work/a.csv"):
        Path(name).touch()
    Path("mine.yaml").write_text("config: {output_dir: 007, portfolio: {file: b.csv}}")
    monkeypatch.delenv("PWD", raising=False)
    plan = call("--profile", "mine.yaml", "--directory", "work")
    assert (plan.out, plan.data("portfolio")) == (Path("007"), "../b.csv")
    assert call("--config", "portfolio={file: a.csv}").data("portfolio") == "a.csv"


def test_a_report_covers_what_has_been_run_here(call):
    def publish(key, *parts):
        for part in ("results", "figures", *parts):
            Path(part, key).mkdir(parents=True, exist_ok=True)
        Path("results/notebooks").mkdir(exist_ok=True)
        Path(f"results/notebooks/{key}.ipynb").touch()

    report, usual = ["--report", "report.html"], call().targets()
    for key in ("alpha", "a_supplement"):
        publish(key)
    Path("results/checks.csv").touch()
    os.utime("results/checks.csv", (1, 1))
    with pytest.raises(InputError, match="no run of any notebook"):
        call(*report)
    assert call(*report, "--report-after-run").targets() == usual
    publish("alpha", "logs/captions")
    one = ["results/notebooks/alpha.ipynb"]
    assert call(*report).targets() == call(*report, "alpha").targets("alpha") == one
    with pytest.raises(InputError, match="no run of a_supplement"):
        call(*report, "a_supplement")
    publish("a_supplement", "logs/captions")
    assert call(*report).targets() == [*one, "results/notebooks/a_supplement.ipynb"]
    Path("results/checks.csv").touch()
    assert call(*report).targets() == usual
