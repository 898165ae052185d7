import os
import shutil

import pytest
from django.test import Client
from playwright.sync_api import expect, sync_playwright

from benchmarks.server import Server
from jobs.models import ApiToken


class JsonClient(Client):
    def send(self, method, route, **body):
        return getattr(self, method)(f"/api/v1/{route}", body, content_type="application/json")

    def read(self, route, **query):
        response = self.get(f"/api/v1/{route}", query)
        assert response.status_code == 200, response.text
        return response.json()


def client_for(user):
    token = ApiToken.issue(user, "test")
    return JsonClient(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {token}"})


@pytest.fixture
def api(owner):
    return client_for(owner)


@pytest.fixture
def admin_api(admin_user):
    return client_for(admin_user)


@pytest.fixture
def browser(client, owner):
    client.force_login(owner)
    return client


@pytest.fixture
def problems():
    """Console errors and requests to other hosts. Any that is left at the end fails the test."""
    yield (found := [])
    assert found == []


@pytest.fixture
def page(tmp_path, problems):
    names = (os.environ.get("GRAPHBREW_CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    chromium = next(filter(None, map(shutil.which, names)), None)
    if chromium is None:
        pytest.skip("Chromium is not installed, so the browser tests were not run")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with Server(tmp_path / "data") as server, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=quiet).new_page()
        page.on("console", lambda line: line.type == "error" and problems.append(line.text))
        page.on("pageerror", lambda error: problems.append(error.message))
        page.on("request", lambda r: server.url in r.url or problems.append(r.url))
        page.set_default_timeout(90_000)
        expect.set_options(timeout=180_000)
        page.goto(server.sign_in_link)
        yield page
