(** The guarantee in the words of vertex-weighted matching. *)

From KStage Require Import Guarantee Revenue.

Section Matching.
  Variables (K n : nat) (arrivals : nat -> nat) (capacity : nat -> Q) (count : nat -> nat -> Q).
  Variables (weight : nat -> Q) (edge : nat -> nat -> nat -> bool).
  Let I := matching K n arrivals capacity count weight edge.

  Definition undisposed (z : shares) : impressions := fun k i c j => amount I k i c j * z k i c.

  Lemma undisposed_load z j : j ∈ [n] ->
    ∑ k ∈ [K], batch_sum I k (fun i c => undisposed z k i c j) ==
    ∑ k ∈ [K], ∑ i ∈ [arrivals k], indicator (edge k i j) * z k i j.
  Proof.
    intro Rj. do 2 (apply sum_eq; intros). unfold undisposed. cbn [I matching amount configurations].
    rewrite (sum_single n j); [now rewrite Nat.eqb_refl | assumption |].
    intros c ->%Nat.eqb_neq. apply Qmult_0_l.
  Qed.

  Lemma undisposed_value z : lp_value I (undisposed z) ==
    ∑ j ∈ [n], weight j * (∑ k ∈ [K], ∑ i ∈ [arrivals k], indicator (edge k i j) * z k i j).
  Proof.
    apply sum_eq; intros j Rj. rewrite <- undisposed_load, <- sum_scale by assumption.
    apply sum_eq; intros. now rewrite <- batch_scale.
  Qed.

  Lemma value_le_undisposed z : valid I -> feasible I z -> value I z K <= lp_value I (undisposed z).
  Proof.
    intros V Z. apply sum_le; intros j Rj. rewrite revenue_by_levels, <- integral_scale by assumption.
    apply integral_le; auto. intro. rewrite held by auto. apply Q.le_min_r.
  Qed.
End Matching.

Lemma matching_guarantee_holds : matching_guarantee.
Proof.
  intros K n arrivals capacity count weight edge z theta z' I load R Z' Fits. pose proof R as (V & Z & _).
  unfold load. rewrite <- !(undisposed_value K n arrivals capacity count).
  eapply Qle_trans; [apply (guarantee_holds I z theta z' _ R) | now apply Qplus_le_l, value_le_undisposed].
  split; [assumption |]. split.
  - intros k Rk i Ri c Rc j Rj. split; [now apply (mass_nonneg I) | apply Qle_refl].
  - intros j Rj. unfold I. cbn [stages matching]. rewrite undisposed_load by assumption. now apply Fits.
Qed.
