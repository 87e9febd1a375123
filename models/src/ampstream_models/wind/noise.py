"""The noise that dropout leaves out: how errors persist along a path, and the shape of each."""

import copy

import torch
from torch import Tensor, nn
from torch.special import ndtr, ndtri

from .record import HORIZON_HOURS

SWEEPS = 60
"""Rounds of Gibbs sampling, for errors of which only bounds are known."""


class Noise(nn.Module):
    """A Gaussian copula over the leads, with a cubic at each lead for skew and heavy tails.

    It gives errors in units of the network's spread.
    """

    mixing: Tensor
    cubic: Tensor
    total: Tensor
    """The standard deviation of the whole error, with the share of dropout."""

    def __init__(self) -> None:
        super().__init__()
        self.register_buffer("mixing", torch.eye(HORIZON_HOURS))
        self.register_buffer("cubic", torch.eye(4)[:, 1:2].repeat(1, HORIZON_HOURS))
        self.register_buffer("total", torch.ones(HORIZON_HOURS))

    def forward(self, normal: Tensor) -> Tensor:
        """Errors along paths, from independent standard normal numbers."""
        z = normal @ self.mixing
        a, b, c, d = self.cubic.unbind()
        return a + z * (b + z * (c + z * d))

    def fit(self, low: Tensor, high: Tensor, dropout_variance: Tensor) -> None:
        """Fits errors that lay within these bounds, by issue and lead, less dropout's variance."""
        errors = _completed(low.double(), high.double())
        ordered, order = errors.sort(0)
        scores = ndtri((torch.arange(len(errors)).double() + 0.5) / len(errors))
        self.mixing = _factor(torch.corrcoef(scores[order.argsort(0)].T)).T.float().contiguous()
        cubic = torch.linalg.lstsq(torch.vander(scores, 4, increasing=True), ordered).solution
        left = (1 - dropout_variance / errors.var(0)).clamp(min=0).sqrt()
        self.cubic, self.total = (cubic * left).float().contiguous(), errors.std(0).float()

    def with_shared(self, share: float) -> "Noise":
        """The same noise at each lead, but with this share of it common to the whole path."""
        noise = copy.deepcopy(self)
        correlation = (1 - share) * self.mixing.double().T @ self.mixing.double() + share
        noise.mixing = _factor(correlation).T.float().contiguous()
        return noise


def _factor(covariance: Tensor) -> Tensor:
    factor: Tensor = torch.linalg.cholesky(covariance + 1e-6 * torch.eye(len(covariance)))
    return factor


def _completed(low: Tensor, high: Tensor) -> Tensor:
    """Draws the errors that are not known exactly, given the others, by stochastic EM."""
    errors = torch.zeros_like(low).clamp(low, high)
    if (low == high).all():
        return errors
    leads = torch.arange(HORIZON_HOURS)
    covariance = 0.95 ** (leads - leads[:, None]).abs().double()
    for sweep in range(SWEEPS):
        precision = torch.cholesky_inverse(_factor(covariance))
        for lead, row in enumerate(precision):
            mean, spread = errors[:, lead] - errors @ row / row[lead], row[lead].rsqrt()
            least, most = (ndtr((bound[:, lead] - mean) / spread) for bound in (low, high))
            level = (least + (most - least) * torch.rand_like(mean)).clamp(1e-9, 1 - 1e-9)
            errors[:, lead] = (mean + spread * ndtri(level)).clamp(low[:, lead], high[:, lead])
        if sweep >= SWEEPS // 2:
            covariance = torch.cov(errors.T)
    return errors
