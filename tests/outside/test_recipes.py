"""A grpcio client keeps and applies recipes."""

import importlib
import subprocess
import sys
import types
from pathlib import Path

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from running import open_channel

POUND_FORCE = 4.448221615


@pytest.fixture(scope="session")
def generated(api, root):
    """The recipes' messages and stub, generated beside those of the line."""
    out = Path(api.pb.__file__).parents[2]
    protoc = [sys.executable, "-m", "grpc_tools.protoc", f"--python_out={out}", f"--grpc_python_out={out}"]
    subprocess.run([*protoc, "-I.", "lineshaft/v1/recipes.proto"], cwd=root / "proto", check=True)
    importlib.invalidate_caches()
    return types.SimpleNamespace(
        pb=importlib.import_module("lineshaft.v1.recipes_pb2"),
        Stub=importlib.import_module("lineshaft.v1.recipes_pb2_grpc").RecipesStub,
    )


@pytest.fixture
def channel(start, root, tmp_path):
    _, address = start("run", root / "lines/rewinder/line.toml", "--state", tmp_path, "--grpc", "127.0.0.1:0")
    with open_channel(address) as channel:
        yield channel


@pytest.fixture
def light(root):
    return (root / "tests/recipes/light.toml").read_text(encoding="utf-8")


def test_a_client_imports_compares_applies_saves_and_deletes(api, generated, channel, light):
    pb, recipes, line = generated.pb, generated.Stub(channel), api.Stub(channel)
    health = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest(service="lineshaft.v1.Recipes"))
    assert health.status == health_pb2.HealthCheckResponse.SERVING
    assert not recipes.ListRecipes(pb.ListRecipesRequest()).HasField("applied")

    recipes.SaveRecipe(pb.SaveRecipeRequest(name="as built"))
    as_notepad_saves_it = "\ufeff" + light.replace("\n", "\r\n")
    assert recipes.ImportRecipe(pb.ImportRecipeRequest(toml=as_notepad_saves_it)).recipe.name == "Light 45"
    assert recipes.ExportRecipe(pb.ExportRecipeRequest(name="light 45")).toml == light

    settings = {s.value.name: s for s in recipes.GetRecipe(pb.GetRecipeRequest(name="Light 45")).settings}
    assert settings["pull.tension_setpoint"].origin == pb.RECIPE_ORIGIN_GIVEN
    assert settings["pull.web_stiffness"].origin == pb.RECIPE_ORIGIN_WEB
    assert settings["pull.web_stiffness"].value.number == pytest.approx(3e9 * 1.016 * 60e-6)

    compared = recipes.CompareRecipes(pb.CompareRecipesRequest(name="Light 45")).differences
    pull = next(row for row in compared if row.name == "pull.tension_setpoint")
    assert (pull.value.number, pull.other.number) == pytest.approx((40 * POUND_FORCE, 300))

    changed = recipes.ApplyRecipe(pb.ApplyRecipeRequest(name="Light 45")).values
    assert list(changed) == [row.value for row in compared]
    assert line.Get(api.pb.GetRequest(names=[value.name for value in changed])).values == changed
    listed = recipes.ListRecipes(pb.ListRecipesRequest())
    assert [recipe.name for recipe in listed.recipes] == ["as built", "Light 45"]
    assert (listed.applied.name, listed.applied.line_match) == ("Light 45", pb.RECIPE_MATCH_SAME)

    recipes.DeleteRecipe(pb.DeleteRecipeRequest(name="Light 45"))
    assert recipes.ListRecipes(pb.ListRecipesRequest()).applied.line_match == pb.RECIPE_MATCH_DELETED


def test_each_refusal_has_its_status_code(api, generated, channel, light):
    pb, recipes, code = generated.pb, generated.Stub(channel), grpc.StatusCode

    def refusal(call, request):
        with pytest.raises(grpc.RpcError) as error:
            call(request)
        return error.value.code()

    recipes.ImportRecipe(pb.ImportRecipeRequest(toml=light))
    assert refusal(recipes.ImportRecipe, pb.ImportRecipeRequest(toml=light)) == code.ALREADY_EXISTS
    assert refusal(recipes.ApplyRecipe, pb.ApplyRecipeRequest(name="heavy")) == code.NOT_FOUND
    for toml in ["", "[web", light + "#" * 70_000]:
        assert refusal(recipes.ImportRecipe, pb.ImportRecipeRequest(toml=toml, name="x")) == code.INVALID_ARGUMENT
    for name in ["", "two\nlines", "x" * 65]:
        assert refusal(recipes.SaveRecipe, pb.SaveRecipeRequest(name=name)) == code.INVALID_ARGUMENT

    # 2 MiB hold 32 of these, and a backup of them can still be restored.
    line, large = api.Stub(channel), light + "#" * 64_000
    for number in range(32):
        recipes.ImportRecipe(pb.ImportRecipeRequest(toml=large, name=str(number)))
    assert refusal(recipes.ImportRecipe, pb.ImportRecipeRequest(toml=large, name="x")) == code.RESOURCE_EXHAUSTED
    line.Restore(api.pb.RestoreRequest(toml=line.Backup(api.pb.BackupRequest()).toml))

    line.Command(api.pb.CommandRequest(name="tension-on"))
    assert refusal(recipes.ApplyRecipe, pb.ApplyRecipeRequest(name="Light 45")) == code.FAILED_PRECONDITION
