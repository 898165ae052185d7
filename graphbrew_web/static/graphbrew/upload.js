// Uploads whatever is dropped on the page or chosen, and shows how far it is.
{
  const form = document.querySelector("[data-upload]");
  const input = form.querySelector("input[type=file]");
  const status = form.querySelector("[data-upload-status]");
  const bar = form.querySelector("progress");

  const fail = (reason) => {
    status.textContent = `The upload failed: ${reason}. Drop the file again to retry.`;
    bar.hidden = true;
    input.value = "";
  };

  const send = () => {
    if (!input.files.length) return;
    const request = new XMLHttpRequest();
    const what = input.files.length === 1 ? input.files[0].name : `${input.files.length} files`;
    status.textContent = `Uploading ${what}…`;
    bar.hidden = false;
    request.upload.onprogress = (event) => (bar.value = event.loaded / event.total);
    request.onerror = () => fail("the file or the server could not be reached");
    request.onload = () => {
      if (request.status < 400) location.assign(request.responseURL);
      else fail(`the server answered ${request.status} ${request.statusText}`);
    };
    request.open("POST", form.action);
    request.send(new FormData(form));
  };

  input.addEventListener("change", send);
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    form.classList.add("dragging");
  });
  document.addEventListener("dragleave", () => form.classList.remove("dragging"));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    form.classList.remove("dragging");
    if (!bar.hidden) return;
    input.files = event.dataTransfer.files;
    send();
  });
  addEventListener("pageshow", (event) => event.persisted && location.reload());
}
