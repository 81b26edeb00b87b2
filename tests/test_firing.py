"""A check that has never been seen to fire may be one that cannot."""

import ast

from tests.surface import HERE, check_codes


def fired_codes():
    for file in HERE.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "fires" and len(node.args) > 1:
                yield getattr(node.args[1], "value", None)


def test_each_check_code_has_a_test_in_which_it_fires():
    assert sorted(set(check_codes()) - set(fired_codes())) == []
