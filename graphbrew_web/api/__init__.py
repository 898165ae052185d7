"""The HTTP API. Every error is JSON with a `detail` sentence."""

from django.http import Http404, HttpRequest, HttpResponse
from ninja import NinjaAPI
from ninja.errors import ValidationError

from graphbrew_web.api import artifacts, graphs, runs
from graphbrew_web.api.auth import TokenAuth, signed_in_or_token
from jobs.submit import GraphNotReadyError
from kernels.errors import InputError
from kernels.version import VERSION

api = NinjaAPI(
    title="GraphBrew Web",
    version=VERSION,
    urls_namespace="api",
    auth=TokenAuth(),
    docs_decorator=signed_in_or_token,
)
for module in (graphs, runs, artifacts):
    api.add_router("", module.router)


@api.exception_handler(InputError)
def _refuse(request: HttpRequest, error: InputError) -> HttpResponse:
    status = 409 if isinstance(error, GraphNotReadyError) else 422
    return api.create_response(request, {"detail": str(error)}, status=status)


@api.exception_handler(ValidationError)
def _malformed(request: HttpRequest, error: ValidationError) -> HttpResponse:
    detail = "; ".join(f"{problem['loc'][-1]}: {problem['msg']}" for problem in error.errors)
    return api.create_response(request, {"detail": detail}, status=422)


@api.exception_handler(Http404)
def _not_found(request: HttpRequest, error: Http404) -> HttpResponse:
    return api.create_response(request, {"detail": str(error)}, status=404)
