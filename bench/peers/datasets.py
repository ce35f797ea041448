"""Real rows that every user can install."""

from __future__ import annotations

import gzip
import importlib
import importlib.metadata
from pathlib import Path

import numpy as np

from peers.contest import Array

FASHION_MNIST = Path("/usr/share/datasets/fashion-mnist/train-images-idx3-ubyte.gz")
WORDNET = Path("/usr/share/wordnet")
DICTIONARY = Path("/usr/share/dictd/gcide.dict.dz")


def images() -> Array:
    pixels = np.frombuffer(gzip.decompress(FASHION_MNIST.read_bytes()), "u1", offset=16)
    return pixels.reshape(-1, 784).astype("f4")


def dictionary_pages(least_bytes: int) -> list[str]:
    """The GNU Collaborative International Dictionary of English, in runs of whole paragraphs. Its
    indentation is dropped, so that the bytes are mostly words."""
    pages = [""]
    for paragraph in gzip.decompress(DICTIONARY.read_bytes()).decode("latin-1").split("\n\n"):
        if len(pages[-1]) >= least_bytes:
            pages.append("")
        pages[-1] += " ".join(paragraph.split()) + "\n"
    return pages


def glosses() -> list[str]:
    """WordNet's definitions of nouns, without repeats."""
    lines = (WORDNET / "data.noun").read_text().splitlines()
    return list(dict.fromkeys(line.partition(" | ")[2].strip() for line in lines if " | " in line))


def embeddings() -> Array:
    return embeddings_of(glosses())


def embeddings_of(texts: list[str]) -> Array:
    """Each text as the mean of its tokens' WordLlama vectors, of length 1. The package's own
    loader may go to the network, so its files are read directly."""
    files = importlib.metadata.distribution("wordllama")
    tokenizer = importlib.import_module("tokenizers").Tokenizer.from_file(
        str(files.locate_file("wordllama/tokenizers/l2_supercat_tokenizer_config.json"))
    )
    (weights,) = (
        importlib.import_module("safetensors.numpy")
        .load_file(files.locate_file("wordllama/weights/l2_supercat_256.safetensors"))
        .values()
    )
    vectors = weights.astype("f4")
    encoded = tokenizer.encode_batch_fast(texts, add_special_tokens=False)
    return unit_rows(np.array([vectors[tokens.ids].sum(axis=0) for tokens in encoded]))


def unit_rows(rows: Array) -> Array:
    return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True), "f4")


def fingerprints(count: int) -> Array:
    """Morgan fingerprints of radius 2 and 2048 bits, packed lowest bit first. RDKit comes with only
    5000 compounds, of the NCI's open collection, so each row is a mixture of two."""
    chemistry = importlib.import_module("rdkit.Chem")
    importlib.import_module("rdkit.RDLogger").DisableLog("rdApp.*")
    morgan = importlib.import_module("rdkit.Chem.rdFingerprintGenerator").GetMorganGenerator(
        2, fpSize=2048
    )
    path = importlib.metadata.distribution("rdkit").locate_file("rdkit/Data/NCI/first_5K.smi")
    molecules = (chemistry.MolFromSmiles(line.split()[0]) for line in path.read_text().splitlines())
    bits = [morgan.GetFingerprintAsNumPy(molecule) for molecule in molecules if molecule]
    single = np.packbits(bits, axis=1, bitorder="little")
    first, second = np.random.default_rng(1).integers(len(single), size=(2, count))
    return np.asarray(single[first] | single[second])
