(** What a feasible z does to the loads H, and what it can gain in one stage. *)

From KStage Require Export Polynomials Integrals.

Definition total I z k j t := ∑ s ∈ [k], sent I z s j t.

Section Loads.
  Variables (I : instance) (z : shares).
  Hypotheses (V : valid I) (Z : feasible I z).

  Lemma mass_nonneg : each_offer I (fun k i c j => 0 <= amount I k i c j * z k i c).
  Proof. intros k Rk i Ri c Rc j Rj. apply Rmult_le_pos; [now apply V | now apply Z]. Qed.

  Variable j : nat.
  Hypothesis Rj : j ∈ [offline I].

  Lemma capacity_nonneg : 0 <= capacity I j.
  Proof. now apply V. Qed.

  Lemma sent_nonneg k t : k ∈ [stages I] -> 0 <= sent I z k j t.
  Proof.
    intro. apply batch_nonneg; intros. apply Rmult_le_pos; [now apply mass_nonneg | apply indicator_nonneg].
  Qed.

  Lemma total_nonneg k t : (k <= stages I)%nat -> 0 <= total I z k j t.
  Proof. intro. apply sum_nonneg; intros. apply sent_nonneg. lia. Qed.

  Lemma total_step k t : (1 <= k)%nat -> total I z k j t = total I z (k - 1) j t + sent I z k j t.
  Proof. apply (sum_last k (fun s => sent I z s j t)). Qed.

  (** Either the vertex is full at this level, or it has kept all that it was sent. *)
  Lemma filled_cases k t : (k <= stages I)%nat ->
    filled I z k j t = 1 /\ capacity I j <= total I z k j t \/
    0 <= filled I z k j t < 1 /\ total I z k j t < capacity I j /\ capacity I j * filled I z k j t = total I z k j t.
  Proof.
    intros T%(total_nonneg k t). pose proof capacity_nonneg. unfold filled. fold (total I z k j t).
    destruct (equals_spec (capacity I j) 0); [lra |].
    assert (D : capacity I j * (total I z k j t / capacity I j) = total I z k j t) by now field.
    assert (0 < capacity I j) by lra. revert D. generalize (total I z k j t / capacity I j). intros r D.
    destruct (min_cases 1 r) as [[L ->] | [L ->]]; [left; nra |].
    destruct (Rlt_le_dec r 1); [right | left]; repeat split; nra.
  Qed.

  Lemma filled_bounds k t : (k <= stages I)%nat -> 0 <= filled I z k j t <= 1.
  Proof. intros C%(filled_cases k t). lra. Qed.

  Lemma held k t : (k <= stages I)%nat -> capacity I j * filled I z k j t = Rmin (capacity I j) (total I z k j t).
  Proof. intros [[-> C] | C]%(filled_cases k t); minmax; lra. Qed.

  Lemma filled_rises k t : k ∈ [stages I] -> filled I z (k - 1) j t <= filled I z k j t.
  Proof.
    intro Rg. pose proof (total_step k t ltac:(lia)). pose proof (sent_nonneg k t Rg).
    pose proof (total_nonneg k t ltac:(lia)).
    destruct (filled_cases k t ltac:(lia)), (filled_cases (k - 1) t ltac:(lia)); try lra. nra.
  Qed.

  Lemma held_first t : capacity I j * filled I z 0 j t = 0.
  Proof. rewrite held by lia. apply Rmin_right, capacity_nonneg. Qed.

  Lemma held_step k t : k ∈ [stages I] ->
    capacity I j * (filled I z k j t - filled I z (k - 1) j t) <= sent I z k j t.
  Proof.
    intro Rg. generalize (total_step k t ltac:(lia)) (sent_nonneg k t Rg) (held k t ltac:(lia))
      (held (k - 1) t ltac:(lia)).
    minmax; lra.
  Qed.
End Loads.

Section Gains.
  Variables (I : instance) (z : shares) (theta : nat -> R) (other : shares) (k : nat).

  (** What [other] would gain in stage k at the γ of the run z. *)
  Definition gained := batch_sum I k (fun i c => other k i c * gain I z theta k i c).
  Definition alphas := ∑ i ∈ [arrivals I k], count I k i * alpha I z theta k i.
End Gains.

Lemma gap_early I z theta k : (k < stages I)%nat -> gap I z theta k = alphas I z theta k - gained I z theta z k.
Proof. intros L%Nat.ltb_lt. unfold gap. now rewrite L. Qed.

Lemma gap_last I z theta : let K := stages I in gap I z theta K =
  alphas I z theta K + ∑ j ∈ [offline I], capacity I j * last_beta I z theta j - (value I z K - value I z (K - 1)).
Proof. unfold gap, alphas. cbv zeta. rewrite Nat.ltb_irrefl. ring. Qed.
