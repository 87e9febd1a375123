"""Attention-BNN-S2S, of which the other recurrent comparators are settings."""

from dataclasses import dataclass

import torch
from torch import Tensor, nn

from .cells import CELLS
from .noise import Noise
from .record import HORIZON_HOURS

HISTORY_CHANNELS = 5
FEATURES = 7
ATTENTION_UNITS = 8
PERSISTENCE_HOURS = 24.0
"""The time constant of the plain forecast that the network corrects."""


@dataclass(frozen=True)
class Architecture:
    """The shape of a network."""

    cell: str = "slstm"
    bidirectional: bool = True
    decoder: bool = True
    """Without one, a dense layer gives all leads at once."""
    attention: bool = True
    dropout: float = 0.1
    hidden: int = 24
    lookback_hours: int = 48
    block_hours: int = 4
    """The hours that one recurrent step reads or writes. It divides the lookback and horizon."""

    @property
    def directions(self) -> int:
        """How often the encoder reads the history."""
        return 1 + self.bidirectional

    @property
    def mask_size(self) -> int:
        """The units under dropout: the encoder's outputs, then the decoder's."""
        return (self.directions + 1) * self.hidden


def hourly_features(history: Tensor) -> Tensor:
    """The level and its flags, the wind's two components, and how it rose and turned."""
    level, known, side, east, poleward = history.unbind(-1)
    earlier = torch.cat([history[:, :1], history[:, :-1]], 1)
    last_level, last_known, _, last_east, last_poleward = earlier.unbind(-1)
    rise = torch.tanh(3 * (level - last_level)) * known * last_known
    turn = torch.tanh(5 * (east * last_poleward - poleward * last_east))
    speed = 1 + 0.45 * level
    return torch.stack([level, 1 - known, side, speed * east, speed * poleward, 2 * rise, turn], -1)


def persistence(history: Tensor) -> tuple[Tensor, Tensor]:
    """The latest known level, and how much of it is left at each lead."""
    hours = history.shape[1]
    level, known = history[..., 0], history[..., 1]
    recency = known * torch.exp(torch.arange(1.0 - hours, 1) / PERSISTENCE_HOURS)
    latest = recency.amax(1, keepdim=True)
    last = (level * (recency >= latest).float()).sum(1, keepdim=True)
    return last, latest * torch.exp(-torch.arange(1.0, HORIZON_HOURS + 1) / PERSISTENCE_HOURS)


class Encoder(nn.Module):
    """Reads the history block by block, forwards and perhaps backwards."""

    def __init__(self, shape: Architecture) -> None:
        super().__init__()
        self.shape, self.steps = shape, shape.lookback_hours // shape.block_hours
        self.cell = CELLS[shape.cell](shape.hidden, (shape.directions,))
        inputs, width = shape.block_hours * FEATURES, self.cell.gates * shape.hidden
        self.drives = nn.ModuleList(nn.Linear(inputs, width) for _ in range(shape.directions))

    def forward(self, history: Tensor) -> tuple[Tensor, Tensor]:
        """The outputs by issue and block, and each direction's last output by issue."""
        blocks = hourly_features(history).reshape(len(history), self.steps, -1)
        drives = torch.stack(self._turned([drive(blocks) for drive in self.drives]))
        state = self.cell.start(torch.zeros(len(drives), len(history), self.shape.hidden))
        outputs = []
        for drive in drives.unbind(2):
            state = self.cell(drive, state)
            outputs.append(state[0])
        memory = torch.cat(self._turned(list(torch.stack(outputs, 2).unbind())), -1)
        return memory, torch.cat(state[0].unbind(), -1)

    def _turned(self, directions: list[Tensor]) -> list[Tensor]:
        backwards = torch.arange(self.steps - 1, -1, -1)
        return [directions[0], *(each.index_select(1, backwards) for each in directions[1:])]


class Attention(nn.Module):
    """Additive attention (eqs. 29 to 31)."""

    def __init__(self, memory: int, hidden: int) -> None:
        super().__init__()
        self.key = nn.Linear(memory, ATTENTION_UNITS)
        self.query = nn.Linear(hidden, ATTENTION_UNITS, bias=False)
        self.score = nn.Linear(ATTENTION_UNITS, 1, bias=False)

    def forward(self, output: Tensor, keys: Tensor, memory: Tensor) -> Tensor:
        """The context by issue and member. `keys` is `self.key(memory)`, for one member."""
        scores = self.score(torch.tanh(keys + self.query(output).unsqueeze(2))).squeeze(3)
        return torch.softmax(scores, -1) @ memory


class Decoder(nn.Module):
    """Writes the horizon block by block, from its last block and a context."""

    def __init__(self, shape: Architecture) -> None:
        super().__init__()
        memory, block = shape.directions * shape.hidden, 2 * shape.block_hours
        self.cell = CELLS[shape.cell](shape.hidden)
        width = self.cell.gates * shape.hidden
        self.attention = Attention(memory, shape.hidden) if shape.attention else None
        self.drive = nn.Linear(memory + block, width, bias=False)
        self.leads = nn.Parameter(torch.zeros(HORIZON_HOURS // shape.block_hours, width))
        self.head = nn.Linear(shape.hidden, block)

    def forward(
        self, start: Tensor, memory: Tensor, summary: Tensor, masks: tuple[Tensor, Tensor]
    ) -> Tensor:
        """Two numbers for each lead, by issue and member."""
        keys = self.attention and self.attention.key(memory).unsqueeze(1)
        state, blocks = self.cell.start(start), [self.head(start * masks[1])]
        for lead in self.leads.unbind():
            context = self.attention(state[0], keys, memory) if self.attention else summary
            drive = self.drive(torch.cat([context * masks[0], blocks[-1]], -1))
            state = self.cell(drive + lead, state)
            blocks.append(self.head(state[0] * masks[1]))
        return torch.cat(blocks[1:], -1)


class WindNetwork(nn.Module):
    """Forecasts the level of the wind. A member is the network under one dropout mask."""

    def __init__(self, shape: Architecture) -> None:
        super().__init__()
        self.shape = shape
        self.encoder = Encoder(shape)
        self.bridge = nn.Linear(shape.directions * shape.hidden, shape.hidden)
        self.decoder = Decoder(shape) if shape.decoder else None
        self.dense = None if shape.decoder else nn.Linear(shape.hidden, 2 * HORIZON_HOURS)
        self.seasonal = nn.Linear(2, 2)
        nn.init.zeros_(self.seasonal.weight)
        nn.init.zeros_(self.seasonal.bias)
        self.noise = Noise()

    def draw_masks(self, issues: int, members: int) -> Tensor:
        """Dropout masks with a mean of 1."""
        kept = torch.rand(issues, members, self.shape.mask_size) >= self.shape.dropout
        return kept / (1 - self.shape.dropout)

    def forward(self, history: Tensor, season: Tensor, masks: Tensor) -> tuple[Tensor, Tensor]:
        """The level's mean and spread, by issue, member and lead. Members share the encoder."""
        memory, summary = self.encoder(history)
        summary = summary.unsqueeze(1)
        encoder_mask, mask = masks[..., : -self.shape.hidden], masks[..., -self.shape.hidden :]
        start = torch.tanh(self.bridge(summary * encoder_mask))
        if self.decoder is not None:
            pairs = self.decoder(start, memory, summary, (encoder_mask, mask))
        elif self.dense is not None:
            pairs = self.dense(start * mask)
        shift, log_spread = pairs.reshape(len(history), -1, HORIZON_HOURS, 2).unbind(-1)

        last, left = (each.unsqueeze(1) for each in persistence(history))
        usual, log_usual_spread = self.seasonal(season).reshape(-1, 1, 1, 2).unbind(-1)
        reach = torch.sqrt(1 - left * left)
        mean = usual + left * (last - usual) + reach * shift
        return mean, reach * torch.exp(log_spread + (1 - left) * log_usual_spread)

    def paths(self, history: Tensor, season: Tensor, masks: Tensor, normal: Tensor) -> Tensor:
        """By issue and lead: the mean level, its spread, and then the paths.

        The members take the paths in turn, and must divide their number.
        """
        mean, spread = self(history, season, masks)
        spread = spread.mean(1, keepdim=True)
        noise = (spread * self.noise(normal)).reshape(len(history), -1, *mean.shape[1:])
        paths = (mean.unsqueeze(1) + noise).reshape(len(history), -1, HORIZON_HOURS)
        return torch.cat([mean.mean(1, keepdim=True), spread * self.noise.total, paths], 1)
