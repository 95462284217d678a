import subprocess
import sys


def test_nutpie_loads_without_arviz_and_finds_it_when_it_needs_it():
    script = (
        "import sys; from stormpeak.inference.bayesian import compat; compat.nutpie();"
        "assert 'arviz' not in sys.modules; late = sys.modules['nutpie.sample'].arviz;"
        "assert late.from_dict is sys.modules['arviz'].from_dict is compat.arviz().from_dict"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
