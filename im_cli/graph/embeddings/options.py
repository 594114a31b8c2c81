"""The settings that decide the embeddings."""

from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from im_cli.registry import Options, UserFile
from im_cli.runtime.files import file_digest

Vectors = NDArray[np.float32]

_LONGEST_SENTENCE = 10_000  # gensim silently cuts longer ones.


class EmbeddingOptions(Options):
    """How to train node2vec, or the file that holds its result."""

    dimensions: int = Field(32, ge=1, description="Length of each node's vector.")
    walk_length: int = Field(20, ge=2, le=_LONGEST_SENTENCE, description="Nodes in a walk.")
    num_walks: int = Field(5, ge=1, description="Walks from each node.")
    window: int = Field(
        3, ge=1, le=_LONGEST_SENTENCE, description="Most steps between a node and its context."
    )
    p: float = Field(1.0, ge=1e-6, le=1e6, description="A step back has weight 1/p.")
    q: float = Field(1.0, ge=1e-6, le=1e6, description="A step further away has weight 1/q.")
    epochs: int = Field(1, ge=1, description="Passes of training over the walks.")
    seed: int = Field(0, ge=0, lt=2**32, description="Seed of the walks and the training.")
    engine: Literal["builtin", "node2vec"] = Field(
        "builtin", description="builtin is linear in memory; node2vec needs the extra of that name."
    )
    file: UserFile | None = Field(
        None, description="Vectors in word2vec format, text or binary, to use instead of training."
    )

    @model_validator(mode="after")
    def _train_or_read(self) -> Self:
        unused = [
            name
            for name, field in EmbeddingOptions.model_fields.items()
            if name != "file" and getattr(self, name) != field.default
        ]
        if self.file is not None and unused:
            raise ValueError(f"nothing is trained when a file is given; remove {', '.join(unused)}")
        return self

    def embedding_settings(self) -> dict[str, Any]:
        """What decides the vectors: a file by its content, and no field that a subclass adds."""
        if self.file is not None:
            return {"file": file_digest(self.file)}
        return {name: getattr(self, name) for name in EmbeddingOptions.model_fields}
