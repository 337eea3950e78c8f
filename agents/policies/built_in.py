"""The policies that come with smilenet. This loads none of them, so `--help` can list them."""

from typing import NamedTuple


class BuiltIn(NamedTuple):
    """`home` is the class, by its module in this package. `use` is for the user."""

    home: str
    use: str


BUILT_IN = {
    "smile": BuiltIn(
        "smile.algorithm:Smile",
        "The paper's algorithm, and the default. Use it to reach the stable allocation with "
        "little signaling.",
    ),
    "smile-plus": BuiltIn(
        "smile_plus.algorithm:SmilePlus",
        "Use it for the least loss while learning, for the largest sum, for channels that change, "
        "or where cells share channels. It sends more messages.",
    ),
    "negotiate": BuiltIn(
        "negotiate.algorithm:Negotiate",
        "Use it on Wi-Fi, where each change of channel has a cost. Cells plan by messages, and "
        "move seldom. A real access point could run it.",
    ),
    "oracle": BuiltIn(
        "baselines.references:Oracle",
        "Is told its stable channel. Use it as the yardstick of zero regret.",
    ),
    "best": BuiltIn(
        "baselines.references:Best",
        "Is told its channel in the best plan. Use it to see what a central planner would get.",
    ),
    "fixed": BuiltIn(
        "baselines.references:Fixed",
        "Keeps the channels that you give it. Use it to score a plan of your own.",
    ),
    "random": BuiltIn(
        "baselines.references:RandomAccess",
        "Picks at random. Use it as the floor that any learner should beat.",
    ),
    "rca": BuiltIn(
        "baselines.rca:Rca",
        "A baseline for Markov channels that are alike for all cells (Tekin and Liu).",
    ),
    "dsee": BuiltIn(
        "baselines.dsee:Dsee",
        "A baseline that explores on a fixed schedule (Liu, Liu and Zhao).",
    ),
    "dssl": BuiltIn(
        "baselines.dssl:Dssl",
        "A baseline: SMILE's forerunner, which gives no channel to two cells (Gafni and Cohen).",
    ),
    "de3": BuiltIn(
        "baselines.de3:De3",
        "A baseline that seeks the largest sum by an auction (Nayyar, Kalathil and Jain).",
    ),
    "got": BuiltIn(
        "baselines.got:GameOfThrones",
        "A baseline that seeks the largest sum with no messages (Bistritz and Leshem).",
    ),
    "mctopm": BuiltIn(
        "baselines.topm:MCTopM",
        "A baseline for channels that have no memory and are alike for all cells (Besson and "
        "Kaufmann).",
    ),
    "selfish": BuiltIn(
        "baselines.topm:Selfish",
        "A baseline in which each cell is a lone bandit that takes a collision for a rate of 0.",
    ),
    "acs": BuiltIn(
        "deployed.acs:Acs",
        "Scans once and keeps the least busy channel, as hostapd does. Use it as Wi-Fi's usual "
        "rule.",
    ),
    "lccs": BuiltIn(
        "deployed.scanning:Lccs",
        "Scans now and then, and moves to the channel with the fewest networks. A common rule "
        "in Wi-Fi.",
    ),
    "openwifi": BuiltIn(
        "deployed.openwifi:OpenWifi",
        "Tries one other channel whenever its own is busy, as OpenWiFi's access points can.",
    ),
    "gibbs": BuiltIn(
        "deployed.scanning:Gibbs",
        "Scans now and then, and favors channels with little interference. Use it where powers "
        "matter.",
    ),
    "cfl": BuiltIn(
        "deployed.cfl:Cfl",
        "Draws anew whenever it meets a neighbor. Use it to part neighbors with no scans and no "
        "messages.",
    ),
    "thompson": BuiltIn(
        "deployed.bandits:Thompson",
        "Thompson sampling on the cell's own rate. Use it as a strong learner with no messages.",
    ),
    "exp3": BuiltIn(
        "deployed.bandits:Exp3",
        "Exponential weights on the cell's own rate. Use it as a learner that assumes nothing "
        "of the rates.",
    ),
}
