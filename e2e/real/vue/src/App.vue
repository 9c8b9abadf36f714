<script setup>
import german from 'element-plus/es/locale/lang/de';
import { useUser } from '@/stores/user';

const user = useUser();
</script>

<template>
  <el-config-provider :locale="german">
    <header class="flex items-center gap-5 bg-slate-800 px-6 py-3 text-white [&>a]:text-white">
      <RouterLink to="/">Dashboard</RouterLink>
      <RouterLink to="/stock">Stock</RouterLink>
      <RouterLink to="/reports/share">Shares</RouterLink>
      <RouterLink to="/reports/shortage">Shortages</RouterLink>
      <RouterLink to="/account">Account</RouterLink>
      <output class="ml-auto">{{ user.name ?? 'Signed out' }}</output>
      <el-button size="small" @click="user.signOut()">Sign out</el-button>
    </header>
    <main class="p-6"><RouterView /></main>
  </el-config-provider>
</template>
