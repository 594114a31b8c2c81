"""A vector for each node (node2vec), and the nodes whose vectors are closest."""

import hashlib

import numpy as np

from im_cli.graph.embeddings.options import EmbeddingOptions, Vectors
from im_cli.graph.graph import Graph, Nodes
from im_cli.runtime.cache import Arrays

__all__ = ["EmbeddingOptions", "embeddings", "nearest"]


def embeddings(graph: Graph, options: EmbeddingOptions) -> Vectors:
    """One row a node: read from `options.file`, or else trained."""

    def compute() -> Arrays:
        if options.file is not None:
            from im_cli.graph.embeddings.word2vec_file import read_vectors

            return {"vectors": read_vectors(options.file, graph.labels)}
        from im_cli.graph.embeddings.training import train

        return {"vectors": train(graph, options)}

    return graph.derive("embeddings", options.embedding_settings(), compute)["vectors"]


def nearest(graph: Graph, options: EmbeddingOptions, pool: Nodes, count: int) -> Nodes:
    """Row i: the `count` other nodes of `pool` (or all) closest to `pool[i]` by cosine, in order.

    It is approximate for a pool above `similarity.MOST_FOR_EXACT_SEARCH`. Even a cached call
    hashes the pool, so keep the table rather than ask for it again.
    """
    pool = np.ascontiguousarray(pool, np.int32)
    count = min(count, len(pool) - 1)
    if count < 1:
        return np.empty((len(pool), 0), np.int32)

    def compute() -> Arrays:
        from im_cli.graph.embeddings.similarity import most_similar

        return {"nearest": pool[most_similar(embeddings(graph, options)[pool], count)]}

    settings = [options.embedding_settings(), hashlib.sha256(pool.data).hexdigest(), count]
    return graph.derive("nearest", settings, compute)["nearest"]
