from django import forms


class TokenForm(forms.Form):
    name = forms.CharField(label="What is the token for?", max_length=100)
