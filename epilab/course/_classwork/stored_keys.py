"""Turn a key into plain JSON values, and back.

Numbers, words and lists are stored as they are, and a model as the arguments that declare it.
Any other value is a dictionary with its "kind". No code is stored: a function is kept as its
results for the key's inputs.
"""

import dataclasses
import datetime
import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._model.model import Model
from ..keys import Formula, Function, Key


def dump_key(key: Key) -> dict[str, Any]:
    inputs = key.answer.inputs if isinstance(key.answer, Function) else ()

    def answer(value: Any) -> Any:
        if callable(value) or isinstance(value, Function):
            return _tabulated(getattr(value, "right", value), inputs)
        return _dump(value)

    return {field.name: getattr(key, field.name) for field in dataclasses.fields(key)} | {
        "answer": answer(key.answer),
        "mistakes": [[answer(mistake), hint] for mistake, hint in key.mistakes],
        "also": [answer(form) for form in key.also],
    }


def load_key(stored: dict[str, Any]) -> Key:
    """What an older epilab did not store takes its default."""
    values = {
        "answer": _load(stored["answer"]),
        "mistakes": [(_load(mistake), hint) for mistake, hint in stored["mistakes"]],
        "also": _load(stored.get("also", [])),
    }
    return Key(**stored | values)


def _tabulated(function: Callable[..., Any], inputs: Sequence[Any]) -> dict[str, Any]:
    stored = _dump(list(inputs))
    results = [_dump(function(*arguments)) for arguments in _load(stored)]
    return {"kind": "function", "inputs": stored, "results": results}


def _dump(value: Any) -> Any:
    match value:
        case np.generic():
            return _dump(value.item())
        case None | str() | int() | float():
            return value
        case complex(imag=0):
            return value.real
        case list():
            return [_dump(part) for part in value]
        case tuple():
            return {"kind": "tuple", "values": _dump(list(value))}
        case set() | frozenset():
            return {"kind": "set", "values": _dump(sorted(value))}
        case np.ndarray():
            return {"kind": "array", "values": _dump(value.tolist())}
        case datetime.date():
            return {"kind": "date", "text": value.isoformat()}
        case Mapping():
            return {"kind": "parts", "values": [_dump(list(item)) for item in value.items()]}
        case pd.Series():
            return {"kind": "series", "index": _dump(list(value.index)), "values": _dump([*value])}
        case pd.DataFrame():
            return {"kind": "table", "columns": _dump(dict(value.items()))}
        case Formula():
            return {"kind": "formula", "text": value.text, "ranges": _dump(value.ranges)}
        case Model():
            hosts = list(value.hosts)
            stages = {name: len(parts) for name, parts in value._system.structure.stages.items()}
            return (
                {
                    "flows": value.flows,
                    "params": {name: _dump(part) for name, part in value.params.items()},
                    "initial": dict(value.initial),
                    "infected": list(value.infected),
                    "start": _dump(value.start),
                    "time_unit": value.time_unit,
                }
                | ({"hosts": hosts} if hosts else {})
                | ({"stages": stages} if stages else {})
            )
    raise TypeError(f"A key that holds a {type(value).__name__} cannot be stored.")


def _load(stored: Any) -> Any:
    match stored:
        case list():
            return [_load(part) for part in stored]
        case {"kind": "tuple", "values": values}:
            return tuple(_load(values))
        case {"kind": "set", "values": values}:
            return set(_load(values))
        case {"kind": "array", "values": values}:
            return np.array(_load(values))
        case {"kind": "date", "text": text}:
            return pd.Timestamp(text)
        case {"kind": "parts", "values": values}:
            return dict(_load(values))
        case {"kind": "series", "index": index, "values": values}:
            return pd.Series(_load(values), _load(index))
        case {"kind": "table", "columns": columns}:
            return pd.DataFrame(_load(columns))
        case {"kind": "formula", "text": text, "ranges": ranges}:
            return Formula(text, **_load(ranges))
        case {"kind": "function", "inputs": inputs, "results": results}:
            table = dict(zip(map(_text, _load(inputs)), results, strict=True))
            return Function(lambda *arguments: _load(table[_text(arguments)]), _load(inputs))
        case {"flows": _, "params": params}:
            params = {name: _load(value) for name, value in params.items()}
            given = stored | {"params": params, "start": _load(stored.get("start", 0))}
            stages = given.pop("stages", {})
            return Model(**given).stages(stages)
    return stored


def _text(arguments: Sequence[Any]) -> str:
    return json.dumps(_dump(list(arguments)))
