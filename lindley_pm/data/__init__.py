"""Lifetimes, the file reader and the bundled data sets."""

from lindley_pm.data.containers import as_lifetimes, warn_if_pooled
from lindley_pm.data.datasets import DATASETS, Dataset, list_datasets, load_dataset
from lindley_pm.data.lifetimes import Lifetimes
from lindley_pm.data.reader import read_lifetimes

__all__ = [
    "DATASETS",
    "Dataset",
    "Lifetimes",
    "as_lifetimes",
    "list_datasets",
    "load_dataset",
    "read_lifetimes",
    "warn_if_pooled",
]
