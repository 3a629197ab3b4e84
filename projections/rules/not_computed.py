"""The clauses of Manual 21 about which the ledger does nothing, each with the reason."""

from projections.rulebook.clauses import Clause

PREFIX = "Not computed. "

NOT_COMPUTED = [
    Clause(ref, PREFIX + why)
    for ref, why in (
        (
            "M21 1.1, 1.1.1",
            "CIRs are attained through PJM's queue, its studies and any upgrades. Record the result as a "
            "`cir_grant`, effective when the rights are declared in service.",
        ),
        (
            "M21 1.2, 1.3.1 item 2, 1.3.2 item 2",
            "Turning rated conditions, elevation, station service and shared load into MW needs the unit's "
            "own performance curves. The ledger takes the rating from the CAPMODs.",
        ),
        (
            "M21 1.2.1 items 7 to 10",
            "Head, inflow and state of charge are engineering inputs to a hydro or battery rating, and are "
            "not recorded.",
        ),
        (
            "M21 1.3",
            "Testing is only recommended for a unit that holds CIRs and is not in the market. With no ICAP "
            "it owes no test, though its CIRs are still evaluated.",
        ),
        (
            "M21 1.3.1 item 1",
            "The emissions permit and the builder's release of a new unit are documents, which can be "
            "attached to its test as `evidence`.",
        ),
        (
            "M21 1.3.4 items 1 to 3",
            "Beyond the pair of readings that governs the limit, eGADS's form checks which are submitted.",
        ),
        (
            "M21 1.3.6 item 5",
            "Whether units are interdependent enough to test as one is PJM's decision. Record it as their "
            "`aggregate`.",
        ),
        (
            "M21 1.4.1 items 1 and 4",
            "Which plants are ordered to test, dispatch during the test, and any extension are at PJM's "
            "discretion. Record the order and its `extended_to`.",
        ),
        ("M21 1.4.3", "The levels, flows and states of charge that PJM may collect decide no figure."),
        (
            "M21 1.4.4",
            "That a plant's units are rated for simultaneous operation, from 2022/23, is a matter of how the "
            "owner determines the rating, and no fact shows it.",
        ),
        (
            "M21 2.1 items 1 and 2",
            "Apportioning shared load, and the streamflow or fuel to be expected at the peak, are the "
            "owner's engineering judgement.",
        ),
        (
            "M21 2.1 item 3",
            "A known change in capability takes effect as soon as possible, which sets no day. Record it "
            "as a CAPMOD.",
        ),
        (
            "M21 2.1 item 5",
            "The ten hours that make capability unlimited are checked only for storage, from `energy_mwh`. "
            "For other units the fuel or water on hand is not recorded, and any reduction is PJM's.",
        ),
        (
            "M21 2.1 items 6 and 7",
            "The owner reports its capability by Attachment N and then by CAPMOD, and may report less than "
            "it has. Only the CAPMODs are recorded.",
        ),
        (
            "M21 2.1.1 items 2 to 9, 2.1.2 to 2.1.4",
            "What a rating must recognise for each technology, built or planned (over-pressure, fuel "
            "management, the maker's guarantee, head, landfill gas), is engineering work that precedes the "
            "CAPMOD.",
        ),
        (
            "M21 2.2 items 1 and 3, 2.2.1 to 2.2.4, 2.3 items 1 and 3, 2.3.1 to 2.3.4",
            "The size of a test's correction comes from the unit's performance curves. The ledger takes "
            "`correction_mw` as given.",
        ),
        (
            "M21 Rev 12 2.2 item 1, 2.3 item 1",
            "The power factor to be expected at the peak is an engineering input to the rating.",
        ),
        (
            "M21 2.2 item 2, 2.3 item 2",
            "Where weather records are lacking, the estimate from the best data available is the owner's. "
            "Record it as `rated_conditions`.",
        ),
        (
            "M21 A.1.a, A.1.b, A.3",
            "The owner bears the cost, and submits through eGADS; PJM decides on exceptions. The ledger "
            "sends nothing to PJM.",
        ),
        (
            "M21 A.2.c",
            "Data from normal operation may serve as a test. Choosing the hours is the owner's; record them "
            "as a `test`, which is judged like any other.",
        ),
        (
            "M21 A.2.e",
            "A temporary condition that predates a test is derated from the date of the problem, which only "
            "the owner knows. Record it as a `derate`.",
        ),
        (
            "M21 B.2 items 3 and 5, B.3 items 5 and 6",
            "Net maximum capacity comes from the maker's rating and the station load, and class averages "
            "from PJM. Record them as `net_max_mw`, and `class_average_pct` or `class_capacity_factor`.",
        ),
    )
]
