from django.contrib import admin
from django.contrib.auth import views as auth_views
from django.urls import path

from graphbrew_web.api import api
from graphbrew_web.views import account, artifacts, graphs, home, runs

urlpatterns = [
    path("", home.home, name="home"),
    path("activity", home.activity, name="activity"),
    path("healthz", home.health, name="health"),
    path("graphs", graphs.index, name="graphs"),
    path("graphs/upload", graphs.upload, name="upload"),
    path("graphs/generate", graphs.generate, name="generate"),
    path("graphs/<int:pk>", graphs.detail, name="graph"),
    path("graphs/<int:pk>/progress", graphs.progress, name="graph-progress"),
    path("graphs/<int:pk>/cancel", graphs.cancel, name="graph-cancel"),
    path("graphs/<int:pk>/run/<slug:operation>", graphs.start_run, name="start-run"),
    path("runs", runs.index, name="runs"),
    path("runs/<int:pk>", runs.detail, name="run"),
    path("runs/<int:pk>/progress", runs.progress, name="run-progress"),
    path("runs/<int:pk>/cancel", runs.cancel, name="run-cancel"),
    path("artifacts/<int:pk>", artifacts.download, name="artifact"),
    path("account", account.overview, name="account"),
    path("account/password", account.change_password, name="change-password"),
    path("account/tokens", account.create_token, name="create-token"),
    path("account/tokens/<int:pk>/revoke", account.revoke_token, name="revoke-token"),
    path("sign-in", auth_views.LoginView.as_view(), name="sign-in"),
    path("sign-in/<int:user_id>/<str:token>", account.follow_link, name="sign-in-link"),
    path("sign-out", auth_views.LogoutView.as_view(), name="sign-out"),
    path("api/v1/", api.urls),
    path("admin/", admin.site.urls),
]
