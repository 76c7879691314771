import Model.Finite

/-!
# Lists, reports and starting states

The kernel's fixed facts (`proofs/kernel/`) that say what lists, reports, matchings and the algorithms' states are.
-/
namespace Model

/-! ## Rankings of any type -/

section
variable {α : Type} {r : Ranking α} {x y z : α} {test : α → Prop}

theorem pair_sublist_cons {a : α} {l : List α} : [x, y].Sublist (a :: l) ↔ (x = a ∧ y ∈ l) ∨ [x, y].Sublist l := by
  simp [List.sublist_cons_iff (l := [x, y]), and_assoc, or_comm]

theorem pair_mem {l : List α} (h : [x, y].Sublist l) : x ∈ l ∧ y ∈ l := by
  simpa using h.subset

theorem above_irrefl (r : Ranking α) (x : α) : ¬above r x x :=
  fun h => by simpa using r.distinct.sublist h

theorem above_trans (xy : above r x y) (yz : above r y z) : above r x z := by
  obtain ⟨l, distinct⟩ := r
  induction l with
  | nil => cases xy
  | cons a l ih =>
    obtain ⟨new, distinct⟩ := List.nodup_cons.1 distinct
    rcases pair_sublist_cons.1 xy with ⟨rfl, _⟩ | front <;> rcases pair_sublist_cons.1 yz with ⟨rfl, _⟩ | back
    · contradiction
    · exact pair_sublist_cons.2 (.inl ⟨rfl, (pair_mem back).2⟩)
    · exact (new (pair_mem front).2).elim
    · exact (ih distinct front back).cons a

theorem above_total (hx : on r x) (hy : on r y) (ne : x ≠ y) : above r x y ∨ above r y x := by
  unfold on at hx hy
  unfold above
  generalize r.entries = l at hx hy
  induction l with
  | nil => cases hx
  | cons a l ih =>
    simp only [pair_sublist_cons, List.mem_cons] at *
    rcases hx with rfl | hx <;> rcases hy with rfl | hy
    · contradiction
    · simp [hy]
    · simp [hx]
    · exact (ih hx hy).imp .inr .inr

theorem above_either (r : Ranking α) (x y : α) : (above r x y ∨ above r y x) ↔ ((on r x ∧ on r y) ∧ x ≠ y) := by
  refine ⟨fun h => ⟨h.elim pair_mem fun h => (pair_mem h).symm, ?_⟩, fun h => above_total h.1.1 h.1.2 h.2⟩
  rintro rfl
  simp [above_irrefl] at h

/-- `x` is the first on the list that passes the test. -/
def Best (r : Ranking α) (test : α → Prop) (x : α) : Prop := (on r x ∧ test x) ∧ ¬∃ y, above r y x ∧ test y

theorem Best.unique (hx : Best r test x) (hy : Best r test y) : x = y :=
  Classical.byContradiction fun ne =>
    (above_total hx.1.1 hy.1.1 ne).elim (fun h => hy.2 ⟨x, h, hx.1.2⟩) fun h => hx.2 ⟨y, h, hy.1.2⟩

theorem exists_best [Listed α] (listed : on r x) (passes : test x) : ∃ y, Best r test y := by
  obtain ⟨y, hy, least⟩ := least_element (above r) (fun x => on r x ∧ test x)
    ⟨⟨fun _ _ _ h => above_trans h.1 h.2, fun ⟨x, h⟩ => above_irrefl r x h⟩, x, listed, passes⟩
  exact ⟨y, hy, fun ⟨z, zy, hz⟩ => least ⟨z, ⟨(pair_mem zy).1, hz⟩, zy⟩⟩

open Classical in
/-- The thing that passes the test, if there is one. -/
noncomputable def sole (test : α → Prop) : Option α := if h : ∃ x, test x then some h.choose else none

theorem sole_eq_some (unique : ∀ x y, test x → test y → x = y) : sole test = some x ↔ test x := by
  unfold sole
  split
  next h => exact ⟨fun same => Option.some.inj same ▸ h.choose_spec, fun hx => congrArg _ (unique _ _ h.choose_spec hx)⟩
  next h => exact ⟨nofun, fun hx => absurd ⟨x, hx⟩ h⟩

end

/-! ## The kernel's facts -/

variable [Setting]

/-- A list strictly orders the agents on it. -/
theorem strict_lists :
    (∀ (r : Preference), (∀ (h g : Institution), (above r h g ∨ above r g h) ↔ ((on r h ∧ on r g) ∧ h ≠ g)) ∧
      (∀ (h g k : Institution), (above r h g ∧ above r g k) → above r h k)) ∧
    (∀ (p : Priority), (∀ (a b : Applicant), (above p a b ∨ above p b a) ↔ ((on p a ∧ on p b) ∧ a ≠ b)) ∧
      (∀ (a b c : Applicant), (above p a b ∧ above p b c) → above p a c)) := by
  constructor <;> exact fun r => ⟨above_either r, fun _ _ _ h => above_trans h.1 h.2⟩

/-- An institution's number of seats is not negative. -/
theorem seats (m : Market) (h : Institution) : ¬(Institution.seats m h < 0) :=
  Nat.not_lt_zero _

/-- A report replaces i's list, and no other. -/
theorem report (m : Market) (i : Applicant) (r : Preference) :
    (preference (reporting m i r) i = r ∧ (∀ (a : Applicant), a = i ∨ preference (reporting m i r) a = preference m a))
      ∧ (∀ (h : Institution), priority (reporting m i r) h = priority m h) :=
  ⟨⟨if_pos rfl, fun a => (Classical.em (a = i)).imp_right fun ne => if_neg ne⟩, fun _ => rfl⟩

/-- An applicant's report changes no institution's seats or choice function. -/
theorem report_keeps_rules (m : Market) (i : Applicant) (r : Preference) :
    (∀ (h : Institution), Institution.seats (reporting m i r) h = Institution.seats m h) ∧
      (∀ (s : Offers) (a : Applicant) (h : Institution),
        Institution.takes (reporting m i r) h a s ↔ Institution.takes m h a s) :=
  ⟨fun _ => rfl, fun _ _ _ => Iff.rfl⟩

/-- An institution's report replaces its list, and nothing else. -/
theorem institution_report (m : Market) (h : Institution) (p : Priority) :
    ((priority (reranking m h p) h = p ∧ (∀ (g : Institution), g = h ∨ priority (reranking m h p) g = priority m g)) ∧
      (∀ (a : Applicant), preference (reranking m h p) a = preference m a)) ∧
      (∀ (g : Institution), Institution.seats (reranking m h p) g = Institution.seats m g) :=
  ⟨⟨⟨if_pos rfl, fun g => (Classical.em (g = h)).imp_right fun ne => if_neg ne⟩, fun _ => rfl⟩, fun _ => rfl⟩

/-- Reporting her true list changes nothing. -/
theorem truth (m : Market) (i : Applicant) : reporting m i (preference m i) = m := by
  cases m
  simp only [reporting, preference, Market.mk.injEq, and_true]
  funext a
  split <;> simp [*]

/-- A second report replaces the first. -/
theorem retract (m : Market) (i : Applicant) (r : Preference) :
    ∀ (q : Preference), reporting (reporting m i r) i q = reporting m i q := by
  intro q
  simp only [reporting, Market.mk.injEq, and_true]
  funext a
  split <;> rfl

/-- The empty list contains no institution, and the list `only h` contains exactly `h`. -/
theorem short_lists (h : Institution) : ∀ (g : Institution), ¬on nothing g ∧ (on (only h) g ↔ g = h) :=
  fun _ => ⟨List.not_mem_nil, List.mem_singleton⟩

/-- A list that is cut off before `h` keeps what came before `h`, in the same order. -/
theorem truncation (r : Preference) (h : Institution) :
    (∀ (g : Institution), on (better_than r h) g ↔ ((on r g ∧ g ≠ h) ∧ ¬above r h g)) ∧
      (∀ (g k : Institution), above (better_than r h) g k → above r g k) := by
  refine ⟨fun g => ?_, fun _ _ gk => gk.trans (List.takeWhile_sublist _)⟩
  obtain ⟨l, distinct⟩ := r
  simp only [on, above, better_than]
  induction l with
  | nil => simp
  | cons a l ih =>
    obtain ⟨new, distinct⟩ := List.nodup_cons.1 distinct
    by_cases cut : a = h
    · simp +contextual [cut, or_imp]
    · have : [h, g].Sublist l → g ≠ a := fun hg same => new (same ▸ (pair_mem hg).2)
      rw [List.takeWhile_cons_of_pos (by simpa), List.mem_cons, List.mem_cons, ih distinct, pair_sublist_cons]
      by_cases same : g = a <;> simp_all [Ne.symm cut]

/-- Any pairs that give each applicant at most one institution are those of some matching. -/
theorem matchings (s : Offers) :
    (∀ (a : Applicant) (h g : Institution), (among s a h ∧ among s a g) → h = g) →
      (∃ (mu : Matching), ∀ (a : Applicant) (h : Institution), matched mu a h ↔ among s a h) :=
  fun unique => ⟨⟨fun a => sole (among s a)⟩, fun a _ => sole_eq_some fun h g ah ag => unique a h g ⟨ah, ag⟩⟩

/-- DA starts with no proposals, and making a proposal adds exactly that pair. -/
theorem proposals (s : Offers) :
    (∀ (a : Applicant) (h : Institution), ¬among no_proposals a h) ∧
      (∀ (a : Applicant) (h : Institution) (b : Applicant) (g : Institution),
        among (plus s a h) b g ↔ (among s b g ∨ (a = b ∧ h = g))) :=
  ⟨fun _ _ => id, fun _ _ _ _ => Iff.rfl⟩

/-- The order in which applicants choose under serial dictatorship is irreflexive and transitive. -/
theorem turns (i : Applicant) :
    ¬chooses_before i i ∧ (∀ (a b c : Applicant), (chooses_before a b ∧ chooses_before b c) → chooses_before a c) :=
  ⟨above_irrefl _ i, fun _ _ _ h => above_trans h.1 h.2⟩

/-- When TTC starts, nobody has left or traded. -/
protected
theorem no_trades :
    (∀ (a : Applicant) (h : Institution), ¬Applicant.left no_trades a ∧ ¬Applicant.took no_trades a h) ∧
      (∀ (h : Institution) (a : Applicant), ¬Institution.left no_trades h ∧ ¬Institution.took no_trades h a) :=
  ⟨fun _ _ => ⟨id, id⟩, fun _ _ => ⟨id, id⟩⟩

end Model
