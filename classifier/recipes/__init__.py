"""The catalogue of recipes. Each module here defines one ``RECIPE``; none of them imports PyTorch."""

import pkgutil
from importlib import import_module

from analysis.errors import InputError
from classifier.recipe import Recipe

DEFAULT_RECIPE = "personal-ann"

_FOUND = [import_module(f"{__name__}.{module.name}").RECIPE for module in pkgutil.iter_modules(__path__)]
RECIPES: dict[str, Recipe] = {
    recipe.name: recipe for recipe in sorted(_FOUND, key=lambda recipe: (recipe.name != DEFAULT_RECIPE, recipe.costly))
}


def find_recipe(name: object) -> Recipe:
    if isinstance(name, str) and name in RECIPES:
        return RECIPES[name]
    raise InputError(f"There is no recipe called {name!r}. Choose one of: {', '.join(RECIPES)}.")
