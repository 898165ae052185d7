"""Every workload that orderings can be judged on."""

from kernels.errors import InputError
from kernels.workloads import betweenness, bfs, components, pagerank, sssp, triangles
from kernels.workloads.subject import Workload

WORKLOADS: dict[str, Workload] = {
    module.WORKLOAD.name: module.WORKLOAD
    for module in (pagerank, bfs, components, sssp, betweenness, triangles)
}


def find_workload(name: str) -> Workload:
    for workload in WORKLOADS.values():
        if name.lower() in (workload.name, workload.title.lower()):
            return workload
    raise InputError(f"unknown workload {name!r}; choose from {', '.join(WORKLOADS)}")
