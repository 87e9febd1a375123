"""Recurrent cells. Each takes its input already projected, and its first state is its output."""

import torch
from torch import Tensor, nn

State = tuple[Tensor, ...]


class Cell(nn.Module):
    """A layer of recurrent units, or a `stack` of such layers that run side by side."""

    gates: int

    def __init__(self, hidden: int, stack: tuple[int, ...] = ()) -> None:
        super().__init__()
        weights = torch.empty(*stack, hidden, self.gates * hidden)
        self.recurrent = nn.Parameter(weights.uniform_(-1, 1) / hidden**0.5)
        self.parts = [hidden] * self.gates

    def start(self, output: Tensor) -> State:
        """The state before the first step."""
        return (output,)


class Rnn(Cell):
    """Elman's cell."""

    gates = 1

    def forward(self, drive: Tensor, state: State) -> State:
        return (torch.tanh(drive + state[0] @ self.recurrent),)


class Gru(Cell):
    """The gated recurrent unit."""

    gates = 3

    def forward(self, drive: Tensor, state: State) -> State:
        x_r, x_z, x_n = torch.split(drive, self.parts, -1)
        h_r, h_z, h_n = torch.split(state[0] @ self.recurrent, self.parts, -1)
        new = torch.tanh(x_n + torch.sigmoid(x_r + h_r) * h_n)
        return (new + torch.sigmoid(x_z + h_z) * (state[0] - new),)


class Lstm(Cell):
    """Long short-term memory."""

    gates = 4

    def start(self, output: Tensor) -> State:
        return output, output

    def forward(self, drive: Tensor, state: State) -> State:
        h, c = state
        z, i, f, o = torch.split(drive + h @ self.recurrent, self.parts, -1)
        c = torch.sigmoid(f) * c + torch.sigmoid(i) * torch.tanh(z)
        return torch.sigmoid(o) * torch.tanh(c), c


class Slstm(Cell):
    """The scalar LSTM, with exponential input and forget gates (Yan and others, eqs. 19 to 28).

    The stabiliser `m` keeps both gates at or below 1, and so the normaliser `n` at or above it.
    """

    gates = 4

    def start(self, output: Tensor) -> State:
        return output, output, torch.ones(1), torch.zeros(1)

    def forward(self, drive: Tensor, state: State) -> State:
        h, c, n, m = state
        z, log_i, log_f, o = torch.split(drive + h @ self.recurrent, self.parts, -1)
        log_f = log_f + m
        m = torch.maximum(log_f, log_i).detach()  # The output does not depend on it.
        i, f = torch.exp(log_i - m), torch.exp(log_f - m)
        c, n = f * c + i * torch.tanh(z), f * n + i
        return torch.sigmoid(o) * c / n, c, n, m


CELLS: dict[str, type[Cell]] = {"rnn": Rnn, "gru": Gru, "lstm": Lstm, "slstm": Slstm}
