"""The five papers' figures and claims, measured again. ``gr-turbo reproduce`` is its interface."""

from . import extended_mapping, mc_cdm, multiuser, ofdm_cdm_spic, turbo_equalizer

PAPERS = {
    module.PAPER.preset: module.PAPER
    for module in (turbo_equalizer, mc_cdm, ofdm_cdm_spic, multiuser, extended_mapping)
}
