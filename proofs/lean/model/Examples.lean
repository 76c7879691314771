import Statements
import Model.Finite

/-!
# The theorems are not empty

A theorem can be true because its hypotheses never hold, or because its words do not mean what they seem to.
This file checks the words of `Definitions.lean` against that doubt, in three ways.

1. There are settings of every size and class, and `well_behaved` holds of some markets and fails of others.
2. `da`, `ipda` and `ttc` give the known answers on two small markets from the literature.
3. Two statements that are known to be false can be refuted.

Of the theorems in `Statements.lean`, it uses `seats_behave`, `da_optimal` and `ttc_order`.
-/
namespace Examples

/-! ## There are settings of every size and class -/

/-- The applicants `0, …, n` and the institutions `0, …, k`, with the given class of markets. -/
abbrev numbered (n k : Nat) (markets : Markets) : Setting where
  Applicant := Fin (n + 1)
  Institution := Fin (k + 1)
  applicants := ⟨List.finRange _, List.nodup_finRange _⟩
  institutions := ⟨List.finRange _, List.nodup_finRange _⟩
  every_applicant := List.mem_finRange
  every_institution := List.mem_finRange
  some_applicant := ⟨0⟩
  some_institution := ⟨0⟩
  markets := markets

/-- The hypothesis `OneSeat` can be met at every size. -/
theorem one_seat_at_every_size (n k : Nat) : @OneSeat (numbered n k .oneSeat) :=
  @OneSeat.mk (_) (@PlainSeats.mk (_) nofun) rfl

/-- The hypothesis `PlainSeats` can be met at every size, with no limit on the numbers of seats. -/
theorem plain_seats_at_every_size (n k : Nat) : @PlainSeats (numbered n k .seats) :=
  @PlainSeats.mk (_) nofun

/-- At every size, some market is well behaved. -/
theorem some_market_is_well_behaved (n k : Nat) : ∃ m, @well_behaved (numbered n k .seats) m :=
  let _ := numbered n k .seats
  have := plain_seats_at_every_size n k
  ⟨Classical.ofNonempty, seats_behave _⟩

section
local instance two_by_one : Setting := numbered 1 0 .anyRule

/-- One institution and two applicants. It keeps either of them only if the other is on offer too. -/
def both_or_neither : Market where
  preference _ := only (0 : Fin 1)
  priority _ := Setting.applicants
  capacity _ := 2
  rule := some fun h a offers => ∃ b, b ≠ a ∧ among offers b h
  is_plain := nofun
  has_one_seat := nofun

/-- To that institution the applicants are complements, so the market is not well behaved. -/
theorem complements_are_not_well_behaved : ¬well_behaved both_or_neither := fun behaves =>
  have substitutable := (behaves no_proposals (pairs fun _ _ => True)).1 (0 : Fin 2) (0 : Fin 1)
  have ⟨_, _, on_offer⟩ := substitutable ⟨nofun, (1 : Fin 2), nofun, trivial⟩
  on_offer

end

/-! ## Markets with three agents a side and one seat each -/

local instance three_by_three : Setting := numbered 2 2 .oneSeat
local instance : OneSeat := one_seat_at_every_size 2 2

/-- The market with these lists, each with the best first. Agents are numbered from 0. -/
def market (preferences priorities : Vector (List (Fin 3)) 3)
    (strict : ∀ i : Fin 3, preferences[i].Nodup ∧ priorities[i].Nodup := by decide) : Market where
  preference (a : Fin 3) := ⟨preferences[a], (strict a).1⟩
  priority (h : Fin 3) := ⟨priorities[h], (strict h).2⟩
  capacity _ := 1
  rule := none
  is_plain _ := rfl
  has_one_seat _ _ := rfl

/-- Applicant 0 gets `x`, applicant 1 gets `y` and applicant 2 gets `z`. -/
def matching (x y z : Option (Fin 3)) : Matching := ⟨fun a : Fin 3 => #v[x, y, z][a]⟩

/-! ### How the cases are checked

Nothing here changes what a statement means. It lets `decide` try every agent, and all 64 matchings.
-/

-- Once unfolded, `trade` and `dominates` are longer than the formulas that `decide` accepts by default.
set_option synthInstance.maxSize 1024

local instance (n : Nat) : OfNat Applicant n := inferInstanceAs (OfNat (Fin 3) n)
local instance (n : Nat) : OfNat Institution n := inferInstanceAs (OfNat (Fin 3) n)
local instance : DecidableEq Applicant := instDecidableEqFin 3
local instance : DecidableEq Institution := instDecidableEqFin 3
local instance (p : Applicant → Prop) [d : DecidablePred p] : Decidable (∀ a, p a) := @Nat.decidableForallFin 3 p d
local instance (p : Applicant → Prop) [d : DecidablePred p] : Decidable (∃ a, p a) := @Nat.decidableExistsFin 3 p d
local instance (p : Institution → Prop) [d : DecidablePred p] : Decidable (∀ h, p h) := @Nat.decidableForallFin 3 p d
local instance (p : Institution → Prop) [d : DecidablePred p] : Decidable (∃ h, p h) := @Nat.decidableExistsFin 3 p d

/-- Every matching can be written with `matching`. -/
theorem eq_matching (mu : Matching) : mu = matching (mu.partner 0) (mu.partner 1) (mu.partner 2) :=
  congrArg Matching.mk (funext fun | (0 : Fin 3) | (1 : Fin 3) | (2 : Fin 3) => rfl)

local instance (p : Option (Fin 3) → Prop) [DecidablePred p] : Decidable (∀ x, p x) :=
  decidable_of_iff _ Option.forall.symm

local instance (p : Matching → Prop) [DecidablePred p] : Decidable (∀ mu, p mu) :=
  decidable_of_iff (∀ x y z, p (matching x y z)) ⟨fun all mu => eq_matching mu ▸ all .., fun all _ _ _ => all _⟩

local instance (mu nu : Matching) : Decidable (mu = nu) :=
  decidable_of_iff (∀ a, mu.partner a = nu.partner a) ⟨fun same => congrArg Matching.mk (funext same), by simp_all⟩

/-- With one seat, an institution takes an applicant on its list unless a better one is on offer. -/
theorem institution_takes (m : Market) (h a s) : Institution.takes m h a s ↔
    Institution.lists m h a ∧ ¬∃ b, among s b h ∧ Institution.prefers m h b a := by
  simp only [Institution.takes, Institution.seats, m.is_plain nofun, m.has_one_seat rfl, Model.count_lt_one]

/-- Unfolds the definitions down to lists and numbers, and tries every case. -/
local macro "check" : tactic => `(tactic| (
  simp only [stable, feasible, acceptable, dominates, Applicant.tempts, Institution.tempts, Applicant.wants,
    Institution.wants, Applicant.takes, institution_takes, Applicant.seats, Institution.seats, Model.count_lt_one,
    Applicant.lists, Institution.lists, Applicant.prefers, Institution.prefers, on, above, among, pairs_of, pairs,
    matched, Market.has_one_seat _ rfl]
  decide))

/-- `da` is the stable matching that is best for the applicants, and `ipda` the one that is best for institutions. -/
theorem both_optimal (m : Market) : Applicant.optimal m (da m) ∧ Institution.optimal m (ipda m) :=
  have all := da_optimal no_proposals m no_proposals (da m) 0 0 0 0
  ⟨all.1.2.1.1, all.2.2.1.1⟩

/-! ## Gale and Shapley 1962, example 1 -/

/-- Each applicant is the last choice of the institution that she likes best. -/
def gale_shapley : Market := market
  (preferences := #v[[0, 1, 2], [1, 2, 0], [2, 0, 1]])
  (priorities := #v[[1, 2, 0], [2, 0, 1], [0, 1, 2]])

/-- There are three stable matchings: every applicant gets her first choice, or her second, or her third. -/
theorem gale_shapley_stable : ∀ mu, stable gale_shapley mu ↔
    mu = matching (some 0) (some 1) (some 2) ∨
    mu = matching (some 1) (some 2) (some 0) ∨
    mu = matching (some 2) (some 0) (some 1) := by check

/-- When applicants propose, each of them gets her first choice. -/
theorem gale_shapley_da : da gale_shapley = matching (some 0) (some 1) (some 2) := by
  have ⟨is_stable, no_rival⟩ := (both_optimal gale_shapley).1
  obtain found | found | found := (gale_shapley_stable _).1 is_stable
  · exact found
  all_goals exact (no_rival ⟨matching (some 0) (some 1) (some 2), by rw [found]; check, by check⟩).elim

/-- When institutions propose, each of them gets its first choice. -/
theorem gale_shapley_ipda : ipda gale_shapley = matching (some 2) (some 0) (some 1) := by
  have ⟨is_stable, no_rival⟩ := (both_optimal gale_shapley).2
  obtain found | found | found := (gale_shapley_stable _).1 is_stable
  rotate_right
  · exact found
  all_goals exact (no_rival ⟨matching (some 2) (some 0) (some 1), by rw [found]; check, by check⟩).elim

/-! ## Three students and three schools, from Abdulkadiroğlu and Sönmez 2003, after Roth 1982 -/

/-- The applicants are students and the institutions are schools. No matching is both stable and Pareto efficient. -/
def school_choice : Market := market
  (preferences := #v[[1, 0, 2], [0, 1, 2], [0, 1, 2]])
  (priorities := #v[[0, 2, 1], [1, 0, 2], [1, 0, 2]])

/-- There is just one stable matching. -/
theorem school_choice_stable : ∀ mu, stable school_choice mu ↔ mu = matching (some 0) (some 1) (some 2) := by check

/-- Under deferred acceptance, students 0 and 1 get their second choices. -/
theorem school_choice_da : da school_choice = matching (some 0) (some 1) (some 2) :=
  (school_choice_stable _).1 (both_optimal _).1.1

/-- A state of top trading cycles: these students have left, and so have the schools that pointed to them. -/
def traded (students : List Applicant) : Trades :=
  let students_point := matching (some 1) (some 0) (some 2)
  let schools_point := matching (some 0) (some 1) (some 2)
  { gone := ⟨(· ∈ students), fun h => ∃ a, a ∈ students ∧ matched schools_point a h⟩
    by_applicants := pairs fun a h => a ∈ students ∧ matched students_point a h
    by_institutions := pairs fun a h => a ∈ students ∧ matched schools_point a h }

/-- Students 0 and 1 trade in the first round, and student 2 takes the last school in the second. -/
theorem school_choice_rounds :
    trade school_choice no_trades (traded [0, 1]) ∧ trade school_choice (traded [0, 1]) (traded [0, 1, 2]) := by
  simp only [trade, Applicant.leaves_with, Institution.leaves_with, open_to, Applicant.left, Institution.left,
    Applicant.took, Institution.took, Applicant.has, Institution.has, Applicant.those, Institution.lists, traded,
    no_trades, no_proposals, among, pairs, matched, on, above]
  and_intros <;> decide

/-- Under top trading cycles, students 0 and 1 get their first choices. -/
theorem school_choice_ttc : ttc school_choice = matching (some 1) (some 0) (some 2) := by
  have run : ttc.reaches _ school_choice := .next (.next .start school_choice_rounds.1) school_choice_rounds.2
  have left : ∀ a : Applicant, a ∈ [0, 1, 2] := by decide
  refine congrArg Matching.mk (funext fun a => Option.ext fun h => ?_)
  exact ((ttc_order _ _ a h).1.1 ⟨run, left a⟩).symm.trans (and_iff_right (left a))

/-! ## False statements can be refuted -/

/-- In the market above, students 0 and 1 would both gain by swapping the schools that `da` gives them. -/
theorem da_is_not_pareto_efficient : ¬∀ [Setting] [OneSeat] (m : Market), pareto_efficient m (da m) := by
  intro claim
  refine (@claim three_by_three inferInstance school_choice).2 ⟨matching (some 1) (some 0) (some 2), ?_⟩
  rw [school_choice_da]
  check

/-- In the market above, `ttc` gives school 0 to student 1, though student 2 wants it and has the higher priority. -/
theorem ttc_is_not_stable : ¬∀ [Setting] [OneSeat] (m : Market), stable m (ttc m) := by
  intro claim
  have is_stable := @claim three_by_three inferInstance school_choice
  rw [school_choice_ttc, school_choice_stable] at is_stable
  exact absurd is_stable (by decide)

end Examples
