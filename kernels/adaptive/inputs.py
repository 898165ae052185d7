"""The perceptron's inputs, under the keys that their weights have in a weights file.

Stored registries and decisions depend on what each key means, so a new input takes a new key.
"""

import math
import re

from kernels.adaptive.features import LONG_ROW, Features

Ranges = dict[str, tuple[float, float]]

_CONVERGING = ("pr", "sssp")


def graphbrew_inputs(f: Features, workload: str) -> dict[str, float]:
    log_nodes = math.log10(f.nodes + 1)
    log_ratio = math.log2(f.working_set_ratio + 1)
    return {
        "bias": 1.0,
        "w_modularity": f.modularity,
        "w_log_nodes": log_nodes,
        "w_log_edges": math.log10(f.edges + 1),
        "w_density": f.density,
        "w_avg_degree": f.avg_degree / 100,
        "w_degree_variance": f.degree_variance,
        "w_hub_concentration": f.hub_concentration,
        "w_clustering_coeff": f.clustering_coeff,
        "w_avg_path_length": f.avg_path_length / 10,
        "w_diameter": f.diameter / 50,
        "w_community_count": math.log10(f.community_count + 1),
        "w_packing_factor": f.packing_factor,
        "w_forward_edge_fraction": f.forward_edge_fraction,
        "w_working_set_ratio": log_ratio,
        "w_dv_x_hub": f.degree_variance * f.hub_concentration,
        "w_mod_x_logn": f.modularity * log_nodes,
        "w_pf_x_wsr": f.packing_factor * log_ratio,
        "cache_l1_impact": 0.5,
        "cache_l2_impact": 0.3,
        "cache_l3_impact": 0.2,
        "cache_dram_penalty": 1.0,
        "w_reorder_time": f.reorder_time,
        "w_fef_convergence": f.forward_edge_fraction if workload in _CONVERGING else 0.0,
    }


def probe_inputs(f: Features) -> dict[str, float]:
    """Each lies between 0 and about 1, so that one penalty suits them all."""
    flatness = min(1.0, math.log2(max(1.0, f.ball_depth / 2)) / 2)
    depth = min(1.0, math.log10(max(1.0, f.diameter / 5)) / 2)
    scatter = min(1.0, f.log_gap / max(1.0, math.log2(f.nodes + 1) - 2))  # 1 in a random order
    shortness = 4 / (4 + f.avg_degree)
    # The branch predictor learns a small graph's rows by heart.
    past_l1 = f.l1_ratio / (f.l1_ratio + 4)
    past_l2 = f.l2_ratio / (f.l2_ratio + 1)
    return {
        "w_miss_l1": f.miss_l1,
        "w_miss_l2": f.miss_l2,
        "w_miss_l1_x_flatness": f.miss_l1 * flatness,
        "w_miss_l2_x_flatness": f.miss_l2 * flatness,
        "w_miss_l1_x_closure": f.miss_l1 * f.ball_closure,
        "w_miss_l1_x_hub": f.miss_l1 * f.hub_concentration,
        "w_branching": f.degree_churn * shortness * past_l2,
        "w_branching_past_l1": f.degree_churn * shortness * past_l1,
        "w_churn_past_l1": f.degree_churn * past_l1,
        "w_churn_x_closure": f.degree_churn * f.ball_closure,
        "w_irregularity": min(1.0, f.degree_variance / 0.3) * shortness * past_l1,
        "w_ball_closure": f.ball_closure,
        "w_flatness_past_l2": flatness * past_l2,
        "w_depth": depth,
        "w_scatter_x_depth": scatter * depth,
        "w_scatter_x_closure": scatter * f.ball_closure,
        "w_search_misses": f.search_misses,
        "w_search_misses_x_depth": f.search_misses * depth,
        "w_local_minima": math.sqrt(f.local_minima),
        "w_long_rows": f.row_length / LONG_ROW,
    }


def inputs_of(features: Features, workload: str = "generic") -> dict[str, float]:
    return graphbrew_inputs(features, workload) | probe_inputs(features)


def within(inputs: dict[str, float], ranges: Ranges) -> dict[str, float]:
    return inputs | {key: min(high, max(low, inputs[key])) for key, (low, high) in ranges.items()}


KEYS = tuple(inputs_of(Features()))
CONSTANT = tuple(key for key, value in inputs_of(Features()).items() if value)
"""The bias, and the inputs that are the same for every graph."""
OUR_KEYS = tuple(key for key in KEYS if key not in graphbrew_inputs(Features(), "generic"))
SPECIFIED_KEYS = tuple(key for key in KEYS if key not in (*OUR_KEYS, *CONSTANT, "w_reorder_time"))
"""Those of GraphBrew's inputs that can tell one graph's gain from another's."""
TITLES = {
    "bias": "Bias",
    "w_degree_variance": "Degree variation",
    "w_dv_x_hub": "Variation × hubs",
    "w_mod_x_logn": "Modularity × size",
    "w_pf_x_wsr": "Packing × working set",
    "w_fef_convergence": "Convergence",
    "w_miss_l1": "L1 misses",
    "w_miss_l2": "L2 misses",
    "w_miss_l1_x_flatness": "L1 misses × mesh-like",
    "w_miss_l2_x_flatness": "L2 misses × mesh-like",
    "w_miss_l1_x_closure": "L1 misses × communities",
    "w_miss_l1_x_hub": "L1 misses × hubs",
    "w_churn_x_closure": "Uneven rows × communities",
    "w_branching": "Uneven short rows",
    "w_branching_past_l1": "Uneven short rows, past L1",
    "w_churn_past_l1": "Uneven rows, past L1",
    "w_irregularity": "Mixed low degrees",
    "w_ball_closure": "Close-knit communities",
    "w_flatness_past_l2": "Mesh-like, past L2",
    "w_depth": "Long paths",
    "w_scatter_x_depth": "Wide gaps × long paths",
    "w_scatter_x_closure": "Wide gaps × communities",
    "w_search_misses_x_depth": "Search misses × long paths",
    "w_local_minima": "No lower neighbour",
}


def title_of(key: str) -> str:
    words = key.removeprefix("w_").replace("_", " ").capitalize()
    return TITLES.get(key) or re.sub(r"\bl(?=\d)", "L", words)
