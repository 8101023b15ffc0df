"""The network of `texcore/engines/judge/network.py` in PyTorch, and what it is trained to do."""

import torch
from torch import nn
from torch.nn import functional

from texcore.engines.judge.clues import CLUES, KINDS
from texcore.engines.judge.network import ANSWERS, HALF, INPUTS, STEPS, WIDTH
from texcore.imaging.priors.proposals import EVIDENCE

CHOOSING = 0.5  # the share of the loss that is each proposal's own, by its weight. The rest is that of their mix


class Judge(nn.Module):
    def __init__(self):
        super().__init__()
        self.entry = nn.Linear(CLUES, WIDTH)
        self.kind_entries = nn.Parameter(0.1 * torch.randn(len(KINDS), CLUES, WIDTH))
        self.kind_biases = nn.Parameter(0.3 * torch.randn(len(KINDS), WIDTH))
        self.layers = nn.ModuleList(nn.Linear(INPUTS, WIDTH) for _ in STEPS)
        self.overall = nn.ModuleList(nn.Linear(WIDTH, WIDTH, bias=False) for _ in STEPS)
        self.answer = nn.Linear(WIDTH, ANSWERS)

    def forward(self, clues, likeness, kinds, neighbours):
        of_kinds = torch.einsum("bpc,pcw->bpw", clues, self.kind_entries[kinds]) + self.kind_biases[kinds]
        state = (self.entry(clues) + of_kinds).relu()
        likeness = likeness / (1 + likeness.sum(2, keepdim=True))
        count, proposals = clues.shape[:2]
        parts = clues[..., EVIDENCE, None] / (clues[..., EVIDENCE, None].sum(0) + 1)
        for layer, overall, numbers in zip(self.layers, self.overall, neighbours, strict=True):
            spatial, social = state[..., :HALF], state[..., HALF:]
            around = functional.pad(spatial, (0, 0, 0, 0, 0, 1)).index_select(0, (numbers % (count + 1)).T.flatten())
            strongest = social.max(1, keepdim=True).values.expand(-1, proposals, -1)
            inputs = torch.cat([state, *around.view(4, count, proposals, HALF), likeness @ social, strongest], 2)
            state = (state + layer(inputs) + overall((parts * state).sum(0))).relu()
        return self.answer(state)

    def arrays(self):
        """The weights as the package stores them."""
        tensors = {
            "entries": self.kind_entries + self.entry.weight.T,
            "entry_biases": self.kind_biases + self.entry.bias,
            "layers": torch.stack([layer.weight.T for layer in self.layers]),
            "overall": torch.stack([layer.weight.T for layer in self.overall]),
            "biases": torch.stack([layer.bias for layer in self.layers]),
            "answers": self.answer.weight,
            "answer_biases": self.answer.bias,
        }
        return {name: each.detach().half().numpy() for name, each in tensors.items()}


def losses(answers, pixels, truth, hole):
    """The losses of the verdict and of the predicted errors.

    `pixels` is (blocks, proposals, 4, 64), `truth` is (blocks, 3, 64), and `hole` is (blocks, 64).
    """
    colours, truth, hole = pixels[:, :, :3], truth[:, None], hole[:, None]
    seen = pixels[:, :, 3] / 255 * hole
    scores, errors = answers.unbind(2)
    own_errors = torch.log1p(_mean(((colours - truth) ** 2).sum(2), seen) / 4) / 3
    prediction = (
        functional.huber_loss(errors, own_errors, reduction="none", delta=0.3) * seen.mean(2)
    ).sum() / seen.mean(2).sum()
    return _mixed_loss(scores, colours, seen, truth, hole), prediction


def _mixed_loss(scores, colours, opacities, truth, hole):
    odds = (scores - scores.detach().amax(1, keepdim=True)).clamp(-25).exp()
    weights = odds[..., None] * opacities
    weights = weights / (weights.sum(1, keepdim=True) + 1e-20)
    mix = (weights[:, :, None] * colours).sum(1, keepdim=True)
    with torch.no_grad():  # what each would give, with the mix where it is transparent
        own = _detail_loss(mix + (colours - mix) * opacities[:, :, None], truth, hole)
    covers = odds * opacities.mean(2)
    chosen = (covers * own).sum(1) / (covers.sum(1) + 1e-20)
    sizes = hole.mean(2)[:, 0] / hole.mean(2).sum()
    return ((1 - CHOOSING) * _detail_loss(mix, truth, hole)[:, 0] + CHOOSING * chosen) @ sizes


def _detail_loss(colours, truth, hole):
    """Errors relative to the contrast: in the pattern, which blur would win, and in its strength.

    Those two have a ceiling. A third has none, for what the eye minds most: something that is put where nothing was.
    """
    differences = _mean(((colours - truth) ** 2).sum(2), hole)
    colours, truth = (torch.cat(_slopes(each[:, :, 0]), -1) for each in (colours, truth))
    weights = torch.cat([_slopes(hole, torch.maximum)[axis] for axis in (0, 1)], -1)
    ours, true, error = (_mean(each**2, weights) for each in (colours, truth, colours - truth))
    pattern = error / (ours + true + 6)
    strength = ((ours + 1).sqrt() - (true + 1).sqrt()) ** 2 / (ours + true + 6)
    return pattern + 0.7 * strength + 0.25 * torch.log1p(differences / (4 * true + 6))


def _slopes(values, combine=torch.sub):
    square = values.unflatten(-1, (8, 8))
    return combine(square[..., 2:, :], square[..., :-2, :]).flatten(-2), combine(
        square[..., 2:], square[..., :-2]
    ).flatten(-2)


def _mean(values, weights):
    return (values * weights).sum(-1) / (weights.sum(-1) + 1e-6)
