from django.http import FileResponse
from ninja import Router

from graphbrew_web.api.auth import ApiRequest
from graphbrew_web.views import artifacts

router = Router(tags=["artifacts"])


@router.get("artifacts/{int:id}", url_name="artifact")
def download_artifact(request: ApiRequest, id: int) -> FileResponse:
    return artifacts.download(request, id)
