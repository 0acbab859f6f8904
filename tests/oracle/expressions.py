"""Turns the expressions of a spec into numbers."""

import ast
import operator
import re

_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
_TEXT_KEYS = {"name", "description", "time_unit", "type", "class", "classes", "discipline"}
_TEXT_KEYS |= {"priorities", "file", "column", "expect"}


def resolve(spec):
    """A copy of the spec with a number in place of each expression."""
    parameters = {}
    for name, value in spec.get("parameters", {}).items():
        parameters[name] = _resolve(value, parameters)
    # `time` is a word at the top level, but a distribution further down.
    sections = {key: value for key, value in spec.items() if key not in ("time", "parameters")}
    return {"time": spec.get("time", "continuous"), **_resolve(sections, parameters)}


def _resolve(node, parameters):
    if isinstance(node, dict):
        return {k: v if k in _TEXT_KEYS else _resolve(v, parameters) for k, v in node.items()}
    if isinstance(node, list):
        return [_resolve(item, parameters) for item in node]
    if isinstance(node, str):
        text = re.sub(r"\blambda\b", "lambda_", node).replace("^", "**")
        return _evaluate(ast.parse(text, mode="eval").body, parameters)
    return node


def _evaluate(node, parameters):
    match node:
        case ast.Constant(value):
            return value
        case ast.Name(name):
            return parameters["lambda" if name == "lambda_" else name]
        case ast.UnaryOp(ast.USub(), operand):
            return -_evaluate(operand, parameters)
        case ast.BinOp(left, op, right):
            return _OPERATORS[type(op)](_evaluate(left, parameters), _evaluate(right, parameters))
    raise ValueError(f"not arithmetic: {ast.unparse(node)}")
