import re
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def requirements(name):
    lines = (ROOT / name).read_text().splitlines()
    return [Requirement(line) for line in lines if line and not line.startswith("#")]


def test_every_dependency_is_pinned_within_its_range():
    pins = requirements("constraints.txt")
    extras = [line for extra in PROJECT["optional-dependencies"].values() for line in extra]
    for needed in map(Requirement, PROJECT["dependencies"] + extras):
        name = canonicalize_name(needed.name)
        versions = [spec.version for pin in pins if pin.name == name for spec in pin.specifier]
        assert versions, f"{name} is not pinned; run make constraints"
        assert all(version in needed.specifier for version in versions)


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13", "3.14"])
@pytest.mark.parametrize(
    "machine", ["linux x86_64", "linux aarch64", "win32 AMD64", "darwin arm64", "darwin x86_64"]
)
def test_each_machine_gets_one_pin_a_package_and_every_python_the_same_numerics(machine, python):
    here = dict(zip(["sys_platform", "platform_machine"], machine.split(), strict=True))
    here |= {"python_version": python, "python_full_version": f"{python}.0"}
    pins, held = (
        [one for one in requirements(name) if not one.marker or one.marker.evaluate(here)]
        for name in ("constraints.txt", "constraints.in")
    )
    versions = {pin.name: str(pin.specifier).removeprefix("==") for pin in pins}
    assert len(versions) == len(pins)
    assert versions["numpy"] == ("2.3.5" if machine == "darwin x86_64" else "2.4.6")
    assert versions["scipy"] == "1.17.1"
    for limit in held:
        assert versions[limit.name] in limit.specifier, "run make constraints"


def test_the_conda_environment_installs_this_project_with_its_pins():
    python, pip, from_pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert python.removeprefix("python=") in SpecifierSet(PROJECT["requires-python"])
    constraints, project = from_pip[pip]
    assert constraints == "-c constraints.txt"
    extras = re.fullmatch(r"-e \.\[(.*)\]", project)[1].split(",")
    assert "book" in extras
    assert set(extras) <= set(PROJECT["optional-dependencies"])
