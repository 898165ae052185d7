from collections.abc import Iterator
from typing import Any

from django import forms

from kernels.adaptive.inputs import KEYS, title_of
from kernels.adaptive.registry import Weights


class WeightsForm(forms.Form):
    """A grid of one file's weights: a row for each input and a column for each ordering."""

    name = forms.CharField(label="Name of the new version", max_length=200, required=False)

    def __init__(self, weights: Weights, data: Any = None) -> None:
        super().__init__(data)
        self._ids = list(weights.entries)
        self._keys = sorted(
            KEYS, key=lambda key: not any(e.get(key) for e in weights.entries.values())
        )
        for id, entry in weights.entries.items():
            for key in KEYS:
                widget = forms.NumberInput(
                    {"step": "any", "aria-label": f"{title_of(key)}, ordering {id}"}
                )
                self.fields[f"{id}.{key}"] = forms.FloatField(
                    initial=entry.get(key) or None, required=False, widget=widget
                )

    def rows(self) -> Iterator[tuple[str, list[forms.BoundField]]]:
        return ((title_of(key), [self[f"{id}.{key}"] for id in self._ids]) for key in self._keys)

    def changes(self) -> dict[str, dict[str, float]]:
        """An empty box is 0."""
        return {
            str(id): {key: self.cleaned_data[f"{id}.{key}"] or 0 for key in KEYS}
            for id in self._ids
        }
