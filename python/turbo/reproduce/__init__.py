"""Papers' figures and claims, measured again. ``gr-turbo reproduce`` is its interface."""

from . import (
    estimation,
    extended_mapping,
    mc_cdm,
    multiuser,
    ofdm_cdm_spic,
    standard,
    turbo_equalizer,
)

_FIVE = turbo_equalizer, mc_cdm, ofdm_cdm_spic, multiuser, extended_mapping
_ALL = *(one.PAPER for one in _FIVE), *standard.PAPERS, estimation.PAPER
PAPERS = {paper.preset: paper for paper in _ALL}
