"""How much match is lost by leaving out the small body's spin, as templates lengthen."""

import emribank

print("months,match")
for months in (1, 3, 6, 12):
    pair = emribank.inspiral(
        "seob-teukolsky", 1e6, 10, 0.7, q2=[0, 0.75], duration=months * emribank.MONTH
    )
    print(f"{months},{emribank.match(pair[0], pair[1]).match:.4f}")
