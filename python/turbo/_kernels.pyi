"""The C++ kernels. Leading axes are a batch; include/gnuradio/turbo describes each one."""

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

_Item = TypeVar("_Item", bound=np.generic)
_Bits = NDArray[np.uint8]
_Real = NDArray[np.float32]
_Complex = NDArray[np.complex64]
_Indexes = NDArray[np.int32]
_Keys = NDArray[np.uint64]
_Codes = NDArray[np.uint32]
_Groups = tuple[_Complex, _Real, _Indexes, _Real | None]

def vector_targets() -> list[str]: ...
def vector_target() -> str: ...
def use_vector_target(name: str) -> None: ...

class Crc:
    def __init__(
        self, width: int, polynomial: int, initial: int, inverted: int, reverses_bytes: bool
    ) -> None: ...
    def of(self, bits: _Bits) -> _Bits: ...

class ConvolutionalCode:
    def __init__(
        self, polynomials: Sequence[int], recursive: bool, ending: int, info_bits: int
    ) -> None: ...
    @property
    def code_bits(self) -> int: ...
    def encode(self, bits: _Bits) -> _Bits: ...
    def decode(self, llr: _Real, prior: ArrayLike | None, exact: bool) -> tuple[_Real, _Real]: ...
    def leanings(self, llr: _Real, exact: bool) -> _Real: ...

class TurboCode:
    def __init__(
        self, constituent: ConvolutionalCode, order: _Indexes, places: _Indexes, code_bits: int
    ) -> None: ...
    def decode(
        self,
        llr: _Real,
        prior: ArrayLike | None,
        state: _Real | None,
        with_code: bool,
        iterations: int,
        scale: float,
        early_stop: bool,
        metric: str,
    ) -> tuple[_Real, _Real, _Real | None, _Indexes]: ...
    def decide(
        self, llr: _Real, iterations: int, scale: float, early_stop: bool, metric: str
    ) -> _Bits: ...

class BchCode:
    def __init__(self, polynomial: int, errors: int, info_bits: int) -> None: ...
    def encode(self, bits: _Bits) -> _Bits: ...
    def correct(self, words: _Bits) -> tuple[_Bits, _Indexes]: ...

class ReedSolomonCode:
    def __init__(self, polynomial: int, first_root: int, root_step: int, errors: int) -> None: ...
    def encode(self, words: _Bits) -> _Bits: ...
    def correct(self, words: _Bits) -> tuple[_Bits, _Indexes]: ...

def detect_on_ring(
    matched: ArrayLike,
    snr: _Real,
    priors: _Real,
    points: ArrayLike,
    turns: _Indexes,
    phases: int,
    moves: int,
    chance: float,
) -> _Real: ...
def decode_running_sum(of_steps: _Real, of_sums: _Real) -> tuple[_Real, _Real]: ...
def decode_accumulator(llr: _Real, prior: _Real, period: int, on_sent: bool) -> _Real: ...
def decode_repetition_parity(
    llr: _Real,
    prior: ArrayLike | None,
    check_degree: int,
    word_counts: Sequence[tuple[int, int]],
    info_bits: int,
    exact: bool,
) -> tuple[_Real, _Real]: ...

class LdpcEncoder:
    def __init__(
        self,
        checks: _Indexes,
        variables: _Indexes,
        rows: int,
        columns: int,
        first_parity: int,
        widest_gap: int,
    ) -> None: ...
    @property
    def gap(self) -> int: ...
    @property
    def information(self) -> list[int]: ...
    def encode(self, bits: _Bits, sent: _Indexes) -> _Bits: ...

class CirculantEncoder:
    def __init__(
        self,
        width: int,
        columns: int,
        sums: Sequence[Sequence[tuple[int, int]]],
        info_bits: int,
        sent: _Indexes,
    ) -> None: ...
    def encode(self, bits: _Bits) -> _Bits: ...

class LdpcSchedule:
    def __init__(self, rule: int, iterations: int, offset: float, early_stop: bool) -> None: ...
    @property
    def lanes(self) -> int: ...

class LdpcGraph:
    def __init__(
        self,
        variables: int,
        degrees: _Indexes,
        edges: _Indexes,
        sent: _Indexes,
        info: _Indexes,
        known: _Indexes,
    ) -> None: ...
    def memory_bytes(self, schedule: LdpcSchedule) -> int: ...
    def decode(
        self,
        schedule: LdpcSchedule,
        llr: _Real,
        prior: ArrayLike | None,
        memory: list[_Bits] | None,
    ) -> tuple[_Real, _Real, NDArray[np.bool_], _Indexes]: ...
    def decide(self, schedule: LdpcSchedule, llr: _Real) -> _Bits: ...

def gather(values: NDArray[_Item], index: _Indexes, fill: Any = 0) -> NDArray[_Item]: ...
def limited(llr: ArrayLike) -> _Real: ...
def decide(posterior: _Real) -> tuple[_Bits, _Real, _Real]: ...
def count_differences(first: _Bits, second: _Bits) -> NDArray[np.int64]: ...
def count_packed_differences(packed: _Bits, bits: _Bits) -> NDArray[np.int64]: ...
def histogram_information(values: _Real, bits: _Bits) -> NDArray[np.float64]: ...
def random_keys(seed: int, purpose: int, part: int, frame: ArrayLike) -> _Keys: ...
def random_words(keys: _Keys, count: int) -> NDArray[np.uint32]: ...
def random_bits(keys: _Keys, count: int) -> _Bits: ...
def random_gaussian(
    keys: _Keys, count: int, variance: float, mean: _Complex | None
) -> _Complex: ...
def random_permutation(keys: _Keys, count: int) -> _Indexes: ...
def map_labels(bits: _Bits, points: _Complex) -> _Complex: ...
def demap(
    samples: ArrayLike,
    noise_var: ArrayLike,
    gains: ArrayLike | None,
    prior: ArrayLike | None,
    points: _Complex,
    point_of_label: _Indexes,
    exact: bool,
) -> _Real: ...
def demap_hybrid(
    samples: _Complex,
    noise_var: ArrayLike,
    gains: ArrayLike | None,
    prior: ArrayLike | None,
    parts: Sequence[tuple[_Complex, _Indexes, _Indexes, _Indexes]],
    bits: int,
    exact: bool,
) -> _Real: ...
def demap_points(
    likelihoods: ArrayLike,
    prior: ArrayLike | None,
    points: _Complex,
    point_of_label: _Indexes,
    exact: bool,
) -> _Real: ...
def demap_groups(
    groups: _Groups, points: Sequence[_Complex], prior: _Real, exact: bool
) -> _Real: ...
def correlate_groups(
    matrices: _Complex, samples: _Complex, noise_var: ArrayLike
) -> tuple[_Complex, _Real, _Real]: ...
def estimate_groups(
    groups: _Groups, real: bool, mean: _Complex, variance: _Real
) -> tuple[_Complex, _Real]: ...
def cancel_groups(
    groups: _Groups, real: bool, mean: _Complex, variance: _Real
) -> tuple[_Complex, _Real]: ...
def soft_symbols(
    prior: ArrayLike,
    samples: ArrayLike | None,
    noise_var: ArrayLike | None,
    points: _Complex,
    point_of_label: _Indexes,
) -> tuple[_Complex, _Real]: ...
def point_priors(
    prior: ArrayLike, points: _Complex, point_of_label: _Indexes, exact: bool
) -> _Real: ...
def match(
    samples: _Complex, noise_var: ArrayLike, gains: _Complex | None
) -> tuple[_Complex, _Real]: ...
def multiply(first: _Complex, second: _Complex) -> _Complex: ...
def convolve(values: _Complex, taps: ArrayLike, valid: bool = False) -> _Complex: ...
def join_runs(values: _Complex, places: NDArray[np.intp], echoes: int) -> _Complex: ...
def equalize(
    samples: _Complex,
    noise_var: ArrayLike,
    taps: _Complex,
    points: _Complex,
    priors: _Real,
    exact: bool,
) -> _Real: ...
def propagate_expectations(
    priors: tuple[_Complex, _Real],
    estimates: tuple[_Complex, _Real],
    posteriors: tuple[_Complex, _Real],
    real: bool,
    damping: float,
) -> tuple[_Complex, _Real]: ...
def posterior_symbols(
    cancelled: _Complex, disturbance: _Real, points: _Complex, priors: _Real
) -> tuple[_Complex, _Real]: ...
def rnn_sweep(
    matched: _Complex,
    noise_var: ArrayLike,
    coupling: ArrayLike,
    points: _Complex,
    priors: _Real,
    mean: _Complex,
    variance: _Real,
    serial: bool,
) -> tuple[_Complex, _Real, _Complex, _Real]: ...
def walsh(values: NDArray[_Item], length: int) -> NDArray[_Item]: ...
def spic(
    matched: _Complex, power: _Real, mean: _Complex, load: ArrayLike, weight: ArrayLike, length: int
) -> tuple[_Complex, _Real]: ...
def cdma_spread(symbols: _Complex, codes: _Codes, amplitudes: _Real, length: int) -> _Complex: ...
def cdma_despread(chips: _Complex, codes: _Codes, length: int) -> _Complex: ...
def cdma_correlate(
    matched: _Complex, power: _Real, codes: _Codes, amplitudes: _Real, length: int
) -> tuple[_Complex, _Real]: ...
def cdma_cancel(
    matched: _Complex,
    noise_var: ArrayLike,
    codes: _Codes,
    amplitudes: _Real,
    length: int,
    mean: _Complex,
    variance: _Real,
    weight: float,
    first: int,
    count: int,
) -> tuple[_Complex, _Real]: ...
def path_gains(
    gain: ArrayLike, per_row: ArrayLike, per_column: ArrayLike, rows: int, columns: ArrayLike
) -> _Complex: ...
def multipath(
    samples: _Complex, gain: ArrayLike, per_sample: ArrayLike, lag: ArrayLike
) -> _Complex: ...
def resample(
    samples: _Complex, frequency: float, filters: _Real, starts: ArrayLike, step: float, count: int
) -> _Complex: ...
def respond(h: _Complex, symbols: _Complex) -> _Complex: ...
def normal_equations(
    h: _Complex, samples: _Complex, rotations: _Complex | None
) -> tuple[_Real, _Complex]: ...
def estimate_banded(
    gram: _Real,
    width: int,
    matched: _Complex,
    noise_var: ArrayLike,
    real: bool,
    mean: _Complex,
    variance: _Real,
) -> tuple[_Complex, _Real]: ...
