from typing import Any

from django import forms

from kernels.errors import InputError


class CheckedForm(forms.Form):
    """For a small form that the browser validates first, and so needs no second showing."""

    def checked(self) -> dict[str, Any]:
        if not self.is_valid():
            name, problems = next(iter(self.errors.items()))
            raise InputError(f"{name}: {problems[0]}")
        return self.cleaned_data
