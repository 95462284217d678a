import json

import pytest
from typer.testing import CliRunner

import stormpeak as sp
from stormpeak.cli.app import app


def test_the_function_and_the_command_are_one_study(nora_storms):
    result = sp.run_fit(nora_storms, threshold=6.05, periods=[100], sectors=2, weibull=True)
    command = "fit --example --storm-level 4 --threshold 6.05 --periods 100 --sectors 2 --weibull"
    printed = json.loads(CliRunner().invoke(app, [*command.split(), "--json"]).stdout)
    assert result.estimate.return_level(100).item() == pytest.approx(12.792, abs=0.002)
    for key in ("mle", "maximum", "design"):
        assert json.loads(json.dumps(result.summary()[key])) == printed[key]
    assert "Weibull" in repr(result) and "<table" in result._repr_html_()


def test_it_takes_storms_and_one_model(nora_storms):
    with pytest.raises(sp.InputError, match="find_storms"):
        sp.run_fit(sp.example())
    with pytest.raises(sp.InputError, match="one Model"):
        sp.run_fit(nora_storms, model=[sp.Model()])
