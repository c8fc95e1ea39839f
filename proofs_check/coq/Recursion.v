(** Proposition 1, and the limit of Γ(K). *)

From KStage Require Export Polynomials.

Lemma proposition_1_i_holds : proposition_1_i.
Proof.
  intros K L. split.
  - intros x X. split; [apply f_last |]. intros k Rk. rewrite Nat.add_1_r. eexists. apply step_maximum; [lia | easy].
  - intros g G. assert (Same : forall m k x, (k + m = K)%nat -> (1 <= k)%nat -> 0 <= x <= 1 -> g k x = f K k x).
    { induction m; intros k x E Rk X; [replace k with K by lia; rewrite f_last; now apply G |].
      destruct (proj2 (G x X) k ltac:(lia)) as (y & Y & Attained & Most). rewrite Nat.add_1_r in *.
      destruct (step_maximum K k x ltac:(lia) X) as (Y' & Attained' & Most').
      specialize (Most _ Y'). specialize (Most' _ Y). cbv beta in *. rewrite IHm in Attained, Most by (lia || lra). lra.
      }
    intros k x Rk X. rewrite (Same (K - k)%nat) by (lia || easy). split; [easy |].
    destruct (Nat.eq_dec k K) as [-> |]; [rewrite f_last; destruct (equals x 1); simpl; lra | apply f_bounds;
      [lia | easy]].
Qed.

Lemma base_derivative (m : nat) n x :
  derivable_pt_lim (fun x => (1 - (1 - x) / m) ^ n) x (n * (1 - (1 - x) / m) ^ pred n * / m).
Proof.
  apply (derivable_pt_lim_comp (fun x => 1 - (1 - x) / m) (fun b => b ^ n)); [| apply derivable_pt_lim_pow].
  intros e E. exists (mkposreal 1 Rlt_0_1). intros h H _. unfold Rdiv. generalize (/ m). intro r.
  replace (_ - r) with 0 by now field. now rewrite Rabs_R0.
Qed.

Lemma f_continuous K k : (k < K)%nat -> continuity (f K k).
Proof.
  intros L%Nat.ltb_lt x. unfold f. rewrite L. apply derivable_continuous_pt. eexists. apply base_derivative.
Qed.

Lemma proposition_1_ii_holds : proposition_1_ii.
Proof.
  intros K k Rk. assert (L : (k < K)%nat) by lia. split; [now apply f_continuous |]. split; [apply F_first |]. split.
  - intro x. rewrite f_closed by easy. unfold F. assert (1 <= (K - k)%nat) by (apply INR_ge_1; lia).
    set (m := (K - k)%nat) in *.
    replace ((1 - (1 - x) / m) ^ m) with (m / (m + 1) * (S m * (1 - (1 - x) / m) ^ m * / m - 0))
      by (rewrite S_INR; field; lra).
    apply (derivable_pt_lim_scal (fun x => (1 - (1 - x) / m) ^ S m - (1 - 1 / m) ^ S m)).
    apply (derivable_pt_lim_minus _ (fun _ => (1 - 1 / m) ^ S m));
      [apply (base_derivative m (S m)) | apply derivable_pt_lim_const].
  - intros x y X XY Y. split; [now apply f_rises_strictly |]. intros a A. set (u := a * x + (1 - a) * y).
    assert (x < u < y) by (unfold u; nra).
    pose proof (Rmult_lt_compat_l a _ _ ltac:(lra) (F_above_tangent K k u x L ltac:(lra) X ltac:(lra))).
    pose proof (scale_le (1 - a) _ _ ltac:(lra) (F_convex K k u y L ltac:(lra) ltac:(lra))).
    assert (f K k u * (a * (x - u) + (1 - a) * (y - u)) = 0) by (unfold u; ring). lra.
Qed.

Lemma exp_power u n : exp u ^ n = exp (n * u).
Proof.
  induction n; [change (INR 0) with 0; now rewrite Rmult_0_l, exp_0 |].
  cbn [pow]. rewrite IHn, <- exp_plus, S_INR. f_equal. ring.
Qed.

Lemma powers_are_close a b n : 0 <= b <= a -> a <= 1 -> 0 <= a ^ n - b ^ n <= n * (a - b).
Proof.
  intros B A. induction n; [change (INR 0) with 0; simpl; lra |]. rewrite S_INR. simpl.
  pose proof (power_le_1 b n ltac:(lra)). pose proof (pow_le b n ltac:(lra)). nra.
Qed.

(** With u = a/m, e^(−u) lies between 1 − u and 1 − u + u². *)
Lemma compound_interest a (m : nat) : 0 <= a <= m -> (1 <= m)%nat -> 0 <= exp (- a) - (1 - a / m) ^ m <= a * a / m.
Proof.
  intros A M%INR_ge_1. pose proof (share_bounds a m ltac:(lra) A) as U.
  replace (- a) with (m * - (a / m)) by (field; lra). rewrite <- exp_power.
  replace (a * a / m) with (m * (a / m * (a / m))) by (field; lra).
  revert U. generalize (a / m). intros u U. pose proof (exp_ineq1_le (- u)). pose proof (exp_pos (- u)).
  pose proof (scale_le (exp (- u)) _ _ ltac:(lra) (exp_ineq1_le u)) as Upper.
  rewrite <- exp_plus, Rplus_opp_l, exp_0 in Upper.
  pose proof (powers_are_close (exp (- u)) (1 - u) m ltac:(lra) ltac:(nra)).
  pose proof (scale_le m (exp (- u) - (1 - u)) (u * u) ltac:(lra) ltac:(nra)). lra.
Qed.

Lemma compound_within a (m : nat) : 0 <= a <= 1 -> (1 <= m)%nat -> 0 <= exp (- a) - (1 - a / m) ^ m <= / m.
Proof.
  intros A M. pose proof (INR_ge_1 m M). pose proof (compound_interest a m ltac:(lra) M).
  pose proof (scale_le_r (a * a) 1 (/ m) ltac:(nra) ltac:(left; apply Rinv_0_lt_compat; lra)). lra.
Qed.

Lemma within_reciprocal (u : nat -> R) a lag :
  (forall K, (1 <= K - lag)%nat -> Rabs (u K - a) <= / (K - lag)%nat) -> Un_cv u a.
Proof.
  intros Close e E. destruct (archimed_cor1 e E) as (n & Small & Pos). exists (n + lag)%nat. intros K L.
  eapply Rle_lt_trans; [| exact Small]. unfold R_dist. rewrite Close by lia.
  apply Rinv_le_contravar; [now apply lt_0_INR | apply le_INR; lia].
Qed.

Lemma proposition_1_iii_holds : proposition_1_iii.
Proof.
  intros x X. assert (Close : forall K k, (k < K)%nat -> 0 <= exp (x - 1) - f K k x <= / (K - k)%nat).
  { intros K k L. rewrite f_closed, <- (Ropp_minus_distr 1 x) by easy. apply compound_within; [lra | lia]. }
  split.
  - intros K k Rk. destruct (Nat.eq_dec k K) as [-> |]; [| specialize (Close K k ltac:(lia)); lra].
    rewrite f_last. pose proof (exp_ineq1_le (x - 1)). destruct (equals_spec x 1); simpl; lra.
  - apply (within_reciprocal _ _ 1). intros K L. specialize (Close K 1%nat ltac:(lia)). apply Rabs_le. lra.
Qed.

Lemma proposition_1_iv_holds : proposition_1_iv.
Proof.
  intros K L. destruct (step_maximum K 0 0 L ltac:(lra)) as (Y & Attained & Most).
  rewrite f_first, Nat.sub_0_r, Rminus_0_r, ?Rplus_0_l in * by easy. repeat split; try lra.
  intros y Range%Most. rewrite Rplus_0_l in Range. lra.
Qed.

Lemma above_diagonal_holds : above_diagonal.
Proof.
  intros K k x Rk X. split; [| apply f_at_1; lia]. pose proof (INR_ge_1 (K - k) ltac:(lia)).
  pose proof (base_bounds (K - k) x ltac:(lia) X) as B. rewrite f_closed by lia.
  destruct (powers_are_close 1 _ (K - k) B (Rle_refl 1)) as [_ Close]. rewrite pow1 in Close.
  replace (_ * _) with (1 - x) in Close by (field; lra). lra.
Qed.

Lemma Gamma_falls K : (1 <= K)%nat -> Gamma (K + 1) < Gamma K.
Proof.
  intro L. pose proof (INR_ge_1 K L). unfold Gamma. rewrite Nat.add_1_r, S_INR.
  pose proof (share_bounds 1 K ltac:(lra) ltac:(lra)). pose proof (share_bounds 1 (K + 1) ltac:(lra) ltac:(lra)).
  pose proof (Rinv_lt_contravar K (K + 1) ltac:(nra) ltac:(lra)).
  pose proof (strict_tangent K (1 - 1 / (K + 1)) (1 - 1 / K) ltac:(lra) ltac:(lra) ltac:(lra) L) as T.
  replace (_ - K * _) with 1 in T by (field; lra). lra.
Qed.

Lemma ratio_limit_holds : ratio_limit.
Proof.
  assert (Close : forall K, (1 <= K)%nat -> 0 <= Gamma K - (1 - 1 / exp 1) <= / K).
  { intros K L. pose proof (compound_within 1 K ltac:(lra) L) as C. rewrite exp_Ropp in C. unfold Gamma. lra. }
  split; [unfold Gamma; change (INR 1) with 1; simpl; lra |]. split.
  - apply (within_reciprocal _ _ 0). intro K. rewrite Nat.sub_0_r. intros L%Close. apply Rabs_le. lra.
  - intros K L. pose proof (Gamma_falls K L). pose proof (Gamma_falls (K + 1) ltac:(lia)).
    pose proof (Close (K + 1 + 1)%nat ltac:(lia)). lra.
Qed.
