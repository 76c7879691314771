import Model.Lists

/-!
# Deferred acceptance has an outcome

`da` and `ipda` are defined by picking a matching that has exactly the pairs held at the end. This file shows that there
is such a matching, because no applicant is then in two held pairs.
-/
namespace Model

variable [Setting] {m : Market} {s : Offers}

/-- An institution that takes an applicant would also take her with fewer others on offer. -/
def Substitutable (m : Market) : Prop :=
  ∀ s t a h, within s t → Institution.takes m h a t → Institution.takes m h a s

theorem substitutable_of_seats [PlainSeats] (m : Market) : Substitutable m := by
  intro s t a h subset
  simp only [Institution.takes, no_rule m]
  exact .imp_right (Nat.lt_of_le_of_lt (count_le fun b => .imp_left (subset b h)))

theorem substitutable_of_well_behaved (good : well_behaved m) : Substitutable m :=
  fun s t a h subset takes => (good s t).1 a h ⟨fun b g bg => .inl (subset b g bg), takes⟩

/-- An applicant takes the best institution on offer, and so at most one. -/
theorem takes_one {a : Applicant} {h g : Institution} (ah : among s a h ∧ Applicant.takes m a h s)
    (ag : among s a g ∧ Applicant.takes m a g s) : h = g := by
  have best {h} (ah : among s a h ∧ Applicant.takes m a h s) : Best (preference m a) (among s a) h :=
    ⟨⟨ah.2.1, ah.1⟩, fun ⟨k, better⟩ => (count_lt_one _).1 ah.2.2 ⟨k, better.symm⟩⟩
  exact (best ah).unique (best ag)

theorem ipda_held (m : Market) : Institution.held m (ipda.end m) (ipda m) := by
  obtain ⟨mu, same⟩ := matchings (pairs fun a h => among (ipda.end m) a h ∧ Applicant.takes m a h (ipda.end m))
    fun _ _ _ both => takes_one both.1 both.2
  exact pick_passes (Institution.held m (ipda.end m)) ⟨mu, fun h a => same a h⟩

theorem apda_stops (m : Market) : apda.stops (apda.end m) m := by
  refine pick_passes (apda.stops · m) (termination _ _ [among] ?_)
  rintro s _ ⟨a, h, may, rfl⟩
  exact ⟨⟨a, h, .inr ⟨rfl, rfl⟩, may.1⟩, fun ⟨_, _, before, now⟩ => now (.inl before)⟩

/-- An applicant has proposed only to institutions on her list, and all that she prefers to one have rejected her. -/
theorem proposed_in_order (rules : Substitutable m) (reached : apda.reaches s m) (a : Applicant) (h : Institution)
    (proposed : among s a h) : Applicant.lists m a h ∧ ∀ g, Applicant.prefers m a g h → ¬Institution.takes m g a s := by
  induction reached with
  | start => exact proposed.elim
  | @next s _ _ move ih =>
    obtain ⟨b, k, ⟨_, listed, first⟩, rfl⟩ := move
    have earlier g := rules s (plus s b k) a g fun _ _ => .inl
    rcases proposed with old | ⟨rfl, rfl⟩
    · exact ⟨(ih old).1, fun g better takes => (ih old).2 g better (earlier g takes)⟩
    · exact ⟨listed, fun g better takes => (count_lt_one _).1 first ⟨g, fun _ => earlier g takes, better⟩⟩

theorem da_held (rules : Substitutable m) : Applicant.held m (apda.end m) (da m) := by
  refine pick_passes (Applicant.held m (apda.end m))
    (matchings (pairs fun a h => among (apda.end m) a h ∧ Institution.takes m h a (apda.end m)) fun a _ _ both => ?_)
  have best {h} (ah : among (apda.end m) a h ∧ Institution.takes m h a (apda.end m)) :
      Best (preference m a) (Institution.takes m · a (apda.end m)) h :=
    have ⟨listed, rejected⟩ := proposed_in_order rules (apda_stops m).1 a h ah.1
    ⟨⟨listed, ah.2⟩, fun ⟨g, better, takes⟩ => rejected g better takes⟩
  exact (best both.1).unique (best both.2)

/-- DA gives the tentative matching at its end. -/
theorem da_outcome [PlainSeats] (m : Market) : Applicant.held m (apda.end m) (da m) :=
  da_held (substitutable_of_seats m)

/-- Institution-proposing DA gives the tentative matching at its end. -/
theorem ipda_outcome [PlainSeats] (m : Market) : Institution.held m (ipda.end m) (ipda m) :=
  ipda_held m

/-- Under well-behaved choice rules, DA from either side gives the tentative matching at its end. -/
theorem any_rule_outcomes (m : Market) :
    well_behaved m → (Applicant.held m (apda.end m) (da m) ∧ Institution.held m (ipda.end m) (ipda m)) :=
  fun good => ⟨da_held (substitutable_of_well_behaved good), ipda_held m⟩

end Model
