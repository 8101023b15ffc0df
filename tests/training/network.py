"""The network of `texcore/imaging/unet.py`, in PyTorch."""

import torch
from torch import nn
from torch.nn import functional

from texcore.imaging.unet import FEATURES

WIDTHS = (16, 32, 48, 64, 64)


class UNet(nn.Module):
    def __init__(self):
        super().__init__()
        finer = (FEATURES, *WIDTHS)
        levels = range(len(WIDTHS))
        self.enter = nn.ModuleList(nn.Conv2d(finer[i], WIDTHS[i], 3, 2 if i else 1, 1) for i in levels)
        self.mix = nn.ModuleList(nn.Conv2d(WIDTHS[i], WIDTHS[i], 3, 1, 1) for i in levels)
        self.leave = nn.ModuleList(nn.Conv2d(WIDTHS[i], finer[i], 3, 1, 1) for i in levels)
        self.answer = nn.Conv2d(FEATURES, 4, 1)
        for layer in (*self.enter, *self.mix, *self.leave):
            nn.init.kaiming_normal_(layer.weight, a=0.5)
            nn.init.zeros_(layer.bias)
        for layer in (*self.mix, *self.leave):  # it learns faster if these begin by passing their input on
            layer.weight.data = 0.4 * layer.weight.data + 0.8 * nn.init.dirac_(torch.empty_like(layer.weight))
        nn.init.constant_(self.answer.bias, -4)

    def forward(self, features):
        skipped = []
        for enter, mix in zip(self.enter, self.mix, strict=True):
            features = mix(enter(features).relu_()).relu_()
            skipped.append(features)
        features = self.leave[-1](skipped.pop()).relu_()
        for leave in self.leave[-2::-1]:
            features = leave(skipped.pop() + functional.interpolate(features, scale_factor=2)).relu_()
        return functional.pixel_shuffle(self.answer(features), 2)[:, 0]

    def arrays(self):
        """The weights as the package stores them: float16, and (rows, columns, inputs, outputs)."""
        tensors = self.state_dict().items()
        return {name: (each.permute(2, 3, 1, 0) if each.ndim == 4 else each).half().numpy() for name, each in tensors}


class Muon(torch.optim.Optimizer):
    """Momentum whose step is orthogonalised (Jordan et al. 2024). PyTorch's own takes no convolutions."""

    def __init__(self, parameters, rate):
        super().__init__(parameters, {"lr": rate})

    @torch.no_grad()
    def step(self):
        [group] = self.param_groups
        for weight in group["params"]:
            momentum = self.state[weight].setdefault("momentum", torch.zeros_like(weight)).lerp_(weight.grad, 0.05)
            step = weight.grad.lerp(momentum, 0.95).flatten(1)
            step = step / (step.norm() + 1e-12)
            for _ in range(5):
                gram = step @ step.T
                step = 3.4445 * step + (2.0315 * gram @ gram - 4.7750 * gram) @ step
            weight.mul_(1 - 0.03 * group["lr"]).sub_(step.view(weight.shape), alpha=group["lr"])


def schedules_for(network, rate, steps):
    """The optimisers and their schedules, each of which is to take a step after every batch."""
    kernels = [each for each in network.parameters() if each.shape[2:] == (3, 3)]
    others = [each for each in network.parameters() if each.shape[2:] != (3, 3)]
    optimisers = Muon(kernels, rate), torch.optim.Adam(others, 0.002)
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(each, lambda step: min((step + 1) / 100, 1, 1.3 * (1 - step / steps)))
        for each in optimisers
    ]
    return [*optimisers, *schedules]
