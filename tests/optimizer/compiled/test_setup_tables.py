from optimizer.compiled.flattening import flatten
from shoptwin import (
    Builder,
)


def test_setup_memory_grows_with_families_and_not_with_orders():
    def setup_bytes(orders):
        builder = Builder()
        builder.add_machine("M")
        for old in range(20):
            for new in range(20):
                builder.add_setup("M", f"F{old}", f"F{new}", 1 + old + new)
        for number in range(orders):
            builder.add_step(number, 1, "M", 1, family=f"F{number % 20}")
            builder.add_order(number, number)
        flat = flatten(builder.build(), 0)
        return flat.setups.nbytes + flat.setup_classes.nbytes

    assert setup_bytes(3000) == setup_bytes(20)
