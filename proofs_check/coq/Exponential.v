(** The regularizer e^(c(x−1)). It lies above its tangents, and that is all that is needed. *)

From KStage Require Export NoGap.

Lemma exp_tangent u v : exp u * (v - u) <= exp v - exp u.
Proof.
  pose proof (scale_le (exp u) _ _ (Rlt_le _ _ (exp_pos u)) (exp_ineq1_le (v - u))) as T.
  rewrite <- exp_plus, Rplus_minus in T. lra.
Qed.

Lemma exp_rises u v : u <= v -> exp u <= exp v.
Proof. intro. pose proof (exp_tangent u v). pose proof (exp_pos u). nra. Qed.

Lemma exponential_integral c x y : 0 < c ->
  exp (c * (x - 1)) * (y - x) <= (exp (c * (y - 1)) - exp (c * (x - 1))) / c.
Proof. intro. apply le_div; [easy |]. rewrite <- exp_tangent. lra. Qed.

Lemma exponential_schedule_holds : exponential_schedule.
Proof.
  intros greedy c K Pos g. unfold g. split.
  - intros k Rk%Pos _. split; [now rewrite Rminus_diag_eq, Rmult_0_r, exp_0 | intros; apply exp_rises; nra].
  - intros k x y Rk%Pos _ _. destruct (greedy k); [easy |]. split; [reg |]. rewrite (exponential_integral _ x y Rk).
    lra.
Qed.

Lemma exponential_guarantee_holds : exponential_guarantee.
Proof.
  intros I z z' x V Best. set (K := stages I).
  apply (schedule_guarantee_holds (fun _ => false) (fun _ x => exp (x - 1)) _ (fun _ => 1)) with (4 := Best);
    auto with real.
  - intros k _ _. split; [now rewrite Rminus_diag_eq, exp_0 | intros; apply exp_rises; lra].
  - intros k a b _ _ _. split; [reg |]. pose proof (exp_tangent (a - 1) (b - 1)). lra.
  - intros y c (First & _ & Y). fold K in Y |- *. set (paid s := exp (y s - 1) * (y s - y (s - 1)%nat)).
    assert (Paid : forall s, s ∈ [K] -> 0 <= paid s).
    { intros s Rs%Y. apply Rmult_le_pos; [apply Rlt_le, exp_pos | lra]. }
    rewrite (sum_eq _ _ (fun s => y s - y (s - 1)%nat - paid s)), sum_minus, sum_telescope, First
      by (intros s [_ ->]%Y; unfold paid; ring).
    pose proof (sum_nonneg K paid Paid). split; [lra |]. intros k Rk. destruct (Y k Rk) as [_ ->].
    assert (Enough : exp (y k - 1) - exp (y O - 1) <= sum K paid).
    { rewrite <- (sum_prefix k K), <- (sum_telescope k (fun s => exp (y s - 1))) by (easy || lia).
      apply sum_le; intros s _. pose proof (exp_tangent (y s - 1) (y (s - 1)%nat - 1)). unfold paid. lra. }
    rewrite First, Rminus_0_l, exp_Ropp in Enough. lra.
Qed.
