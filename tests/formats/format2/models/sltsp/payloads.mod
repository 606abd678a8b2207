# Trucks of several sizes.
#
# The paper's trucks are alike. Here each load has an amount, and needs a truck that it fills
# from min_fill to the brim. By Hall's theorem, a haul's trucks can each be given such a load if no
# range of sizes has more trucks than there are loads that fit one of them.
#
# Needed when the fleets have payloads.

set SIZED_BASES within BASES default {};          # all of them, in a week of tonnes or m3
param payload {SIZED_BASES} > 0;                  # what one truck carries (tonnes or m3)
param min_fill >= 0, <= 1, default 0.5;           # the least part of that in a load (share)
set SIZES := setof {b in SIZED_BASES} payload[b]; # the payloads that trucks have
set WEIGHED dimen 4, default {1..0, 1..0, 1..0, 1..0};    # a haul, and one of its loads by number
param amount {WEIGHED} > 0;                       # what that load holds (tonnes or m3)

# Each truck carries a load of its own size.
subject to Payload {(f, m, c) in HAULS, s in SIZES, s2 in SIZES: s <= s2}:
    sum {a in HAULING[f, m, c]: payload[base[a]] >= s and payload[base[a]] <= s2} Trucks[a]
 <= sum {n in 1..loads[f, m, c]}
        (if amount[f, m, c, n] >= min_fill * s - 1e-6 and amount[f, m, c, n] <= s2 + 1e-6
         then 1 else 0);
