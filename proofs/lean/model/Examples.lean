import Statements
import Model.DA
import Model.SD

/-!
# The theorems are not empty

A theorem can be true because its hypotheses never hold, or because its words do not mean what they seem to.
This file checks the words of `Definitions.lean` against that doubt, in six ways.

1. There are settings of every size and class, and `well_behaved` holds of some markets and fails of others.
2. `da`, `ipda` and `ttc` give the known answers on two small markets from the literature.
3. Two statements that are known to be false can be refuted.
4. The hypotheses that ask the most, such as `augments`, `in_family` and `in_turn`, can be met.
5. AKL and the unroll DAG stop in every order of choices.
6. `stable` means what it does in a textbook, and `sd`, `da` and `ipda` are the outcomes of their algorithms.

Of the theorems in `Statements.lean`, it uses `seats_behave`, `da_optimal`, `ttc_order`, `akl_correct` and
`unroll_menu_in_outcome`.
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

section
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

/-! ## Three students and three schools -/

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

/-! ## The hypotheses can be met -/

/-- Applicant 1 rises from last to first at institution 0, which gives two different markets that meet `lifted`. -/
theorem lifted_can_be_met : ∃ m up, lifted m up 1 ∧ m ≠ up := by
  refine ⟨school_choice, market #v[[1, 0, 2], [0, 1, 2], [0, 1, 2]] #v[[1, 0, 2], [1, 0, 2], [1, 0, 2]],
    ⟨fun _ => rfl, ?_⟩, fun same => absurd (congrArg (fun m => (priority m 0).entries) same) (by decide)⟩
  check

/-- A market with one real agent a side can be augmented, with 1 as the try agents and 2 as the fail agents. -/
theorem augments_can_be_met : ∃ m aug w, augments m aug 0 w ∧ w.is_real_institution 0 := by
  refine ⟨market #v[[0], [], []] #v[[0], [], []], market #v[[], [1, 0, 2], [2, 1]] #v[[1], [2, 1], [1, 2]],
    { is_real_applicant := (· = 0), d_try := fun _ => 1, d_fail := fun _ => 2
      is_real_institution := (· = 0), h_try := fun _ => 1, h_fail := fun _ => 2 }, ?_, rfl⟩
  simp only [augments, has_four_for_each, keeps_to_the_real, keeps_the_others, has_added_lists, replaces_her,
    Applicant.lists, Institution.lists, Applicant.prefers, Institution.prefers, on, above, and_not_self,
    false_implies, implies_true]
  and_intros <;> decide

end

section
local instance five_by_four : Setting := numbered 4 3 .oneSeat

-- As above, these let `decide` try every agent.
local instance (n : Nat) : OfNat Applicant n := inferInstanceAs (OfNat (Fin 5) n)
local instance (n : Nat) : OfNat Institution n := inferInstanceAs (OfNat (Fin 4) n)
local instance : DecidableEq Applicant := instDecidableEqFin 5
local instance : DecidableEq Institution := instDecidableEqFin 4
local instance (p : Applicant → Prop) [d : DecidablePred p] : Decidable (∀ a, p a) := @Nat.decidableForallFin 5 p d
local instance (p : Applicant → Prop) [d : DecidablePred p] : Decidable (∃ a, p a) := @Nat.decidableExistsFin 5 p d
local instance (p : Institution → Prop) [d : DecidablePred p] : Decidable (∀ h, p h) := @Nat.decidableForallFin 4 p d
set_option synthInstance.maxSize 1024

/-- Agents 0 and 1 of each side form a top cycle, agents 2 and 3 form a bottom cycle, and applicant 4 is in neither. -/
def two_cycles : Market where
  preference (a : Fin 5) := ⟨#v[[0, 2, 1], [1, 0], [2, 3], [3, 2], []][a], by decide +revert⟩
  priority (h : Fin 4) := ⟨#v[[1, 4, 0], [0, 1], [3, 0, 2], [2, 3]][h], by decide +revert⟩
  capacity _ := 1
  rule := none
  is_plain _ := rfl
  has_one_seat _ _ := rfl

/-- The lower bound's family has a market with both a top cycle and a bottom cycle. -/
theorem in_family_can_be_met : ∃ w, in_family two_cycles w 4 ∧ w.is_top 0 ∧ w.is_bottom 2 := by
  refine ⟨{ is_top := (· = 0), is_bottom := (· = 2), twin := fun a => if a = 0 then 1 else 3
            home := fun a => if a = 0 then 0 else 2, away := fun a => if a = 0 then 1 else 3 }, ?_, rfl, rfl⟩
  simp only [in_family, splits_into_cycles, has_twins_lists, has_top_lists, has_bottom_lists, Applicant.lists,
    Institution.lists, Applicant.prefers, Institution.prefers, on, above]
  and_intros <;> decide

end

section
local instance with_rules : Setting := numbered 2 2 .anyRule

/-- A market in which the institutions choose by this rule. -/
def choosing_by (rule : ChoiceRule) : Market where
  preference _ := Setting.institutions
  priority _ := Setting.applicants
  capacity _ := 2
  rule := some rule
  is_plain := nofun
  has_one_seat := nofun

/-- Each institution keeps one applicant: the member of the group with the lowest number on offer. -/
def seat_for (group : Applicant → Prop) : Market :=
  choosing_by fun h a offers => group a ∧ ¬∃ b, chooses_before b a ∧ among offers b h ∧ group b

/-- A market that has a choice rule can be well behaved. -/
theorem a_rule_is_well_behaved (group : Applicant → Prop) :
    (seat_for group).rule.isSome ∧ well_behaved (seat_for group) := by
  refine ⟨rfl, fun s t => ⟨?_, fun subset => Nat.not_lt.2 ?_⟩⟩
  · refine fun a h ⟨no_other, member, first⟩ => ⟨member, fun ⟨b, earlier, offered, rival⟩ => ?_⟩
    obtain offered | ⟨rfl, _⟩ := no_other b h offered
    · exact first ⟨b, earlier, offered, rival⟩
    · exact Model.above_irrefl _ _ earlier
  -- Link the one applicant whom an institution keeps from `s` to the one whom it keeps from `t`.
  refine Model.count_le_of_links
    (fun x y => x.2 = y.2 ∧ Model.Best Setting.applicants (fun a => among s a y.2 ∧ group a) x.1) ?_
    fun _ _ _ x z => Prod.ext (x.2.unique z.2) (x.1.trans z.1.symm)
  intro (a, h) ⟨offered, member, first⟩
  have listed := Setting.every_applicant a
  have ⟨b, ⟨_, on_offer, in_group⟩, best⟩ :=
    Model.exists_best (test := fun b => among t b h ∧ group b) listed ⟨subset a h offered, member⟩
  exact ⟨(b, h), ⟨on_offer, in_group, best⟩, rfl, ⟨listed, offered, member⟩, first⟩

/-- A seat that is reserved for a group, and then a seat that is open to all, are well-behaved parts of `in_turn`. -/
theorem in_turn_can_be_met (group : Applicant → Prop) :
    let reserved := seat_for group
    let unreserved := seat_for fun _ => True
    ∃ m, (well_behaved reserved ∧ well_behaved unreserved) ∧ in_turn m reserved unreserved := by
  intro reserved unreserved
  exact ⟨choosing_by fun h a s => Institution.takes reserved h a s ∨
      Institution.takes unreserved h a (left_by reserved s),
    ⟨(a_rule_is_well_behaved _).2, (a_rule_is_well_behaved _).2⟩, fun _ _ _ => Iff.rfl⟩

end

variable [Setting]

/-- Every market has a state from which AKL starts. -/
theorem after_ipda_can_be_met (m : Market) : ∃ s, after_ipda m s :=
  ⟨{ holds := matched (ipda m), has_read := Institution.proposes m, terminal := fun a => ¬Applicant.placed (ipda m) a
     on_chain := fun _ => False, before := fun _ _ => False }, by simp [after_ipda]⟩

/-- There is a state from which the unroll DAG starts. -/
theorem is_blank_can_be_met : ∃ empty, is_blank empty :=
  ⟨by constructor <;> intros <;> exact False, by simp [is_blank]⟩

/-- Wherever the unroll DAG stops, there is a state from which AKL takes over. -/
theorem after_unrolling_can_be_met (m : Market) (u : DagState) (i : Applicant) : ∃ s, after_unrolling m u i s :=
  ⟨{ holds := fun a h => (is_unrolled m u i a ∧ gets_back m u i a h) ∨ (¬is_unrolled m u i a ∧ u.holds a h)
     has_read := u.has_read, terminal := fun a => is_unrolled m u i a ∨ ¬∃ h, u.holds a h
     on_chain := fun _ => False, before := fun _ _ => False }, by simp [after_unrolling]⟩

/-! ## Every order of choices stops -/

/-- AKL has no endless run of steps, from any state. -/
theorem akl_always_stops [OneSeat] (m : Market) : WellFounded fun t s => akl.step s t m := by
  refine Subrelation.wf (fun {t s} step => ?_) (Model.advances_ends
    [fun s a h => s.has_read h a, fun s a _ => s.terminal a ∧ ¬s.on_chain a, fun s a _ => s.on_chain a])
  simpa only [Model.Advances, akl_advances, exists_const] using (akl_correct s t m s).1.1 step

/-- The unroll DAG has no endless run of steps, from any state. -/
theorem unroll_always_stops [OneSeat] (m : Market) (i : Applicant) : WellFounded fun v u => unroll.step u v m i := by
  refine Subrelation.wf (fun {v u} step => ?_) (Model.advances_ends
    [fun u a h => u.has_read h a, fun u _ h => ¬u.waiting h, fun u _ h => ¬u.proposing h])
  have all := unroll_menu_in_outcome u i m v nothing u Classical.ofNonempty Classical.ofNonempty Classical.ofNonempty
  simpa only [Model.Advances, unroll_advances, exists_const] using all.1.1.1.2 step

/-! ## The words mean what the textbook means -/

/-- A matching is stable exactly when it respects seats and lists, and no two agents want each other. -/
theorem stable_as_in_the_textbook [PlainSeats] (m : Market) (mu : Matching) : stable m mu ↔
    feasible m mu ∧ acceptable m mu ∧ ¬∃ a h, Applicant.wants m mu a h ∧ Institution.wants m mu h a := by
  refine ⟨fun st => ?_, fun ⟨fits, listed, no_pair⟩ a h => ⟨fun ah => ?_, fun both => ?_⟩⟩
  · have kept {a h} (ah : matched mu a h) := (Model.by_list ..).1 ((st a h).1 ah).2
    refine ⟨⟨fun a h ah => (Model.count_lt_one _).2 (by grind [matched]), fun h a ah => ?_⟩,
      ⟨fun a h ah => ((st a h).1 ah).1.1, fun _ _ ah => (kept ah).1⟩,
      fun ⟨a, h, she, it⟩ => she.1 ((st a h).2 ⟨she.2, it.2⟩)⟩
    -- The institution keeps even its worst match, so it has seats for all of them.
    have ⟨z, zh, worst⟩ := Model.least_element (fun x y => above (priority m h) y x) (matched mu · h)
      ⟨⟨fun _ _ _ xyz => Model.above_trans xyz.2 xyz.1, fun ⟨_, xx⟩ => Model.above_irrefl _ _ xx⟩, a, ah⟩
    have ahead {b} (bh : matched mu b h) (ne : b ≠ z) : Institution.prefers m h b z :=
      (Model.above_total (kept bh).1 (kept zh).1 ne).resolve_right fun zb => worst ⟨b, bh, zb⟩
    refine Nat.lt_of_le_of_lt (Model.count_le_of_links
      (fun b c => b ≠ a ∧ (b = z ∧ c = a ∨ b ≠ z ∧ c = b)) (fun b ⟨bh, ne⟩ => ?_) (by grind)) (kept zh).2
    by_cases last : b = z
    · exact ⟨a, ⟨ah, ahead ah (last ▸ ne.symm)⟩, ne, .inl ⟨last, rfl⟩⟩
    · exact ⟨b, ⟨bh, ahead bh last⟩, ne, .inr ⟨last, rfl⟩⟩
  · refine ⟨⟨listed.1 a h ah, Nat.lt_of_le_of_lt (Model.count_le ?_) (fits.1 a h ah)⟩,
      (Model.by_list ..).2 ⟨listed.2 h a ah, Nat.lt_of_le_of_lt (Model.count_le ?_) (fits.2 h a ah)⟩⟩ <;>
      exact fun _ ⟨held, better⟩ => ⟨held, fun same => Model.above_irrefl _ _ (same ▸ better)⟩
  · exact Classical.byContradiction fun apart => no_pair ⟨a, h, ⟨apart, both.1⟩, apart, both.2⟩

/-- The `pick` in `sd` finds a matching in which each applicant has her favourite of what the earlier ones leave. -/
theorem sd_is_found [PlainSeats] (m : Market) : serial_dictatorship m (sd m) := Model.sd_outcome m

/-- The `pick`s in `da` and `ipda` find matchings that have exactly the pairs held at the end. -/
theorem da_and_ipda_are_found (m : Market) (behaves : well_behaved m) :
    Applicant.held m (apda.end m) (da m) ∧ Institution.held m (ipda.end m) (ipda m) := Model.any_rule_outcomes m behaves

end Examples
